scenario(() => {
  goTo("server:2");
  press("canvas", "ArrowRight");
  expect("the event after the gap", find("#details h2").textContent, "server:7");
  goTo("client:2");
  expect("the cause", [...find("#details").querySelectorAll("button")].some((x) => x.textContent === "server:7"), true);
  expect("the vector", rowsOf("#vector"), { client: "2", server: "7" });
});
