scenario(() => {
  /** @type {(text: string) => number} */
  const numberIn = (text) => Number(text.replaceAll(",", ""));
  for (const { name, past, future, vector } of given) {
    goTo(name);
    const { Past, Future } = rowsOf("#past");
    expect("the event", find("#details h2").textContent, name);
    expect(`the cone of ${name}`, [Past, Future].map(numberIn), [past, future]);
    expect(`the vector of ${name}`,
      Object.entries(rowsOf("#vector")).map(([host, count]) => [host, Number(count)]).sort(),
      Object.entries(vector).sort());
  }

  let strokes = 0;
  const pen = find("canvas").getContext("2d");
  const stroke = pen.stroke.bind(pen);
  pen.stroke = () => {
    strokes += 1;
    stroke();
  };
  find("#fit").click();
  expect("all is in view", [percentInView(), shows("past")], [100, true]);
  expect("a frame's strokes are bounded", strokes > 0 && strokes < 4000, true);
});
