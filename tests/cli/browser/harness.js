// Uses the page as a person would: through its controls, and by what it shows.

const verdict = document.body.appendChild(document.createElement("samp"));
/** @type {string[]} */
const failures = [];
addEventListener("error", ({ message }) => failures.push(message));

/** @type {(selector: string) => any} */
const find = (selector) => document.querySelector(selector);

/** @param {() => void} steps */
function scenario(steps) {
  try {
    steps();
  } catch (error) {
    failures.push(String(error));
  }
  verdict.textContent = failures.join("\n") || "passed";
}

/** @type {(what: string, actual: unknown, expected: unknown) => void} */
function expect(what, actual, expected) {
  const [is, should] = [actual, expected].map((x) => JSON.stringify(x));
  if (is !== should) failures.push(`${what}: ${is}, not ${should}`);
}

/** @type {(selector: string, text: string) => void} */
function type(selector, text) {
  find(selector).value = text;
  find(selector).dispatchEvent(new Event("input"));
}

/** @type {(selector: string, key: string) => void} */
function press(selector, key) {
  find(selector).dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
}

/** @param {string} text */
function goTo(text) {
  type("#search", text);
  press("#search", "Enter");
}

/** @type {(selector: string) => Record<string, string>} */
const rowsOf = (selector) => Object.fromEntries([...find(selector).querySelectorAll("dt")].map(
  (term) => [term.textContent, term.nextElementSibling.textContent]));

/** @type {(name: string, point: {x: number, y: number}) => void} */
function point(name, { x, y }) {
  const { left, top } = find("canvas").getBoundingClientRect();
  find("canvas").dispatchEvent(new PointerEvent(name, { clientX: left + x, clientY: top + y, bubbles: true }));
}

/** @param {{x: number, y: number}} at */
function click(at) {
  point("pointerdown", at);
  point("pointerup", at);
}

/**
 * The places on the canvas that have a colour of the style sheet, from left to right.
 * @param {string} name
 */
function pixelsIn(name) {
  const canvas = find("canvas");
  const probe = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  probe.fillStyle = getComputedStyle(canvas).getPropertyValue(`--${name}`);
  probe.fillRect(0, 0, 1, 1);
  const [colour] = new Uint32Array(probe.getImageData(0, 0, 1, 1).data.buffer);
  const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  const places = [];
  for (let at = pixels.indexOf(colour); at >= 0; at = pixels.indexOf(colour, at + 1)) {
    places.push({ x: at % canvas.width, y: Math.floor(at / canvas.width) });
  }
  return places.sort((a, b) => a.x - b.x);
}

/** @type {(name: string) => boolean} */
const shows = (name) => pixelsIn(name).length > 0;

const percentInView = () => Number(find("#status").textContent.match(/([\d.]+)% in view/)[1]);
