scenario(() => {
  goTo(`local ${given.text}`);
  expect("the label", find("#details p").textContent, `local ${given.text}`);
  expect("the name in the clock", given.text in rowsOf("#vector"), true);
  expect("the landmark", find("#landmarks").options[1].text.startsWith(given.text), true);
  expect("elements from labels", document.querySelectorAll("b").length, 0);

  const picture = new DOMParser().parseFromString(given.svg, "image/svg+xml");
  const tips = [...picture.querySelectorAll("title")].map((tip) => tip.textContent);
  expect("errors and elements in the picture", picture.querySelectorAll("parsererror, b, script").length, 0);
  expect("the tooltip", tips.includes(`zoë:4 local ${given.text}`), true);
});
