scenario(() => {
  expect("what is drawn", ["cut", "flight", "leader", "past", "future", "match"].filter(shows),
    ["cut", "flight", "leader"]);
  expect("landmarks", [...find("#landmarks").options].slice(1).map(({ text }) => text),
    ["audit: north leads (term 1), on north", "snapshot 7: 1 in flight", "audit: south leads (term 2), on south"]);

  const [local] = pixelsIn("local");
  click(local);
  expect("the clicked event", find("#details h2").textContent, "zoë:4");
  expect("its vector", rowsOf("#vector"), { "zoë": "4", alice: "3", "manager#1": "2" });
  expect("its clocks", rowsOf("#clocks"),
    { Lamport: "7", Date: "2023-11-14", "Time (UTC)": "22:13:20.000007000", Logical: "0" });
  expect("its past is lit on the left", pixelsIn("past").pop().x < local.x + 10, true);
  expect("its future is lit on the right", pixelsIn("future")[0].x > local.x, true);
  press("canvas", "ArrowLeft");
  find("#details button").click();
  expect("the cause of the event before", find("#details h2").textContent, "alice:3");
  click({ x: 300, y: 2 });
  expect("a click beside deselects", [find("#details").hidden, shows("past")], [true, false]);

  type("#search", "PAY");
  expect("matches", [find("#matches").textContent, shows("match")], ["2 found", true]);
  find("#previous").click();
  expect("the last match", find("#details h2").textContent, "zoë:3");
  press("canvas", "Escape");

  type("#filter", "north");
  expect("filtered", [find("#status").textContent.includes("2 of 3 actors"), shows("local")], [true, false]);
  expect("filtered matches", find("#matches").textContent, "1 found");
  type("#filter", "nobody");
  expect("nothing is left", find("#status").textContent.includes("0 of 3 actors"), true);
  type("#filter", "");

  find("#zoom-in").click();
  expect("the button zooms", percentInView() < 70, true);
  const before = pixelsIn("local")[0].x;
  point("pointerdown", { x: 400, y: 5 });
  point("pointermove", { x: 350, y: 5 });
  point("pointerup", { x: 350, y: 5 });
  expect("a drag moves", before - pixelsIn("local")[0].x, 50);
  find("#fit").click();
  expect("all is in view", percentInView(), 100);
  find("canvas").dispatchEvent(new WheelEvent("wheel", { deltaY: -100, ctrlKey: true }));
  expect("the wheel zooms", percentInView() < 70, true);
  expect("requests", performance.getEntriesByType("resource").length, 0);
});
