// Ties the controls to the diagram.

const ZOOM_STEP = 1.6;
const KEY_STEP = 80;
const DRAG_THRESHOLD = 4;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

const canvas = /** @type {HTMLCanvasElement} */ (byId("diagram"));
const searchBox = /** @type {HTMLInputElement} */ (byId("search"));
const filterBox = /** @type {HTMLInputElement} */ (byId("filter"));
const landmarkList = /** @type {HTMLSelectElement} */ (byId("landmarks"));

const model = new Model(JSON.parse(byId("data").textContent ?? ""));
const view = new Viewport(model);
const painter = new Painter(canvas, view);
/** @type {Emphasis} */
const emphasis = { matches: [] };

function redraw() {
  painter.paint(emphasis);
  /** @type {(part: number, whole: number, noun: string) => string} */
  const share = (part, whole, noun) => (part < whole ? `${grouped(part)} of ` : "") + counted(whole, noun);
  byId("status").textContent = [
    share(model.events.length, model.total, "event"),
    share(view.lanes.length, model.lanes.length, "actor"),
    counted(model.arrows.length, "arrow"),
    `${Math.min(100, 100 * view.span / (model.width + 1.5)).toPrecision(3)}% in view`,
    ...(painter.thinning > 1 ? [`about 1 arrow in ${painter.thinning} is drawn; zoom in for all`] : []),
  ].join(" · ");
}

/** @param {Step} [event] */
function select(event) {
  emphasis.cone = event && new Cone(event);
  byId("help").hidden = Boolean(event);
  byId("details").hidden = !event;
  byId("details").replaceChildren(...(emphasis.cone ? detailsOf(model, emphasis.cone, goTo) : []));
  redraw();
}

/** @param {Step} event */
function goTo(event) {
  view.reveal(event.column, view.y(event.host));
  select(event);
}

/** @type {(dx: number, dy: number) => void} */
function move(dx, dy) {
  view.moveBy(dx, dy);
  redraw();
}

/** @type {(factor: number, x?: number) => void} */
function zoom(factor, x) {
  view.zoomBy(factor, x);
  redraw();
}

/** The whole name of an event finds that one alone. */
function search() {
  const text = searchBox.value.trim().toLowerCase();
  const candidates = text ? model.events.filter(({ host }) => view.has(host)) : [];
  const named = candidates.filter((event) => nameOf(event).toLowerCase() === text);
  emphasis.matches = named.length > 0
    ? named
    : candidates.filter((event) => `${nameOf(event)} ${describe(event)}`.toLowerCase().includes(text));
  byId("matches").textContent = text && `${grouped(emphasis.matches.length)} found`;
  redraw();
}

/** @param {1 | -1} direction */
function goToMatch(direction) {
  const { matches, cone } = emphasis;
  if (matches.length === 0) return;
  const present = cone ? matches.indexOf(cone.apex) : -1;
  const next = (Math.max(present, direction > 0 ? -1 : 0) + direction + matches.length) % matches.length;
  byId("matches").textContent = `${grouped(next + 1)} of ${grouped(matches.length)}`;
  goTo(matches[next]);
}

function filter() {
  const terms = filterBox.value.toLowerCase().split(",").map((term) => term.trim()).filter(Boolean);
  /** @type {(name: string) => boolean} */
  const isWanted = (name) => terms.length === 0 || terms.some((term) => name.toLowerCase().includes(term));
  view.arrange(model.lanes.filter((host) => isWanted(host.name) || isWanted(host.site.name)));
  search();
}

/** @param {1 | -1} direction */
function stepSideways(direction) {
  const apex = emphasis.cone?.apex;
  const next = apex && apex.host.events[indexOnHost(apex) + direction];
  if (next) goTo(next);
  else move(direction * KEY_STEP, 0);
}

function listLandmarks() {
  const landmarks = [
    ...model.cuts.map(({ caption, stops }) => ({ text: caption, after: stops[0].after, site: stops[0].host.site })),
    ...model.flags.map(({ text, after, site }) => ({ text: `${text}, on ${site.name}`, after, site })),
  ].sort((x, y) => x.after - y.after);
  for (const { text } of landmarks) landmarkList.append(element("option", text));
  landmarkList.hidden = landmarks.length === 0;
  landmarkList.addEventListener("change", () => {
    const { after, site } = landmarks[landmarkList.selectedIndex - 1];
    landmarkList.selectedIndex = 0;
    view.reveal(after + 0.5, (view.bands.get(site)?.top ?? NaN) - view.top);
    select();
  });
}

function listenToPointer() {
  /** @type {{x: number, y: number, hasMoved: boolean} | undefined} */
  let drag;
  /** @type {(pointer: MouseEvent) => [number, number]} */
  const positionOf = ({ clientX, clientY }) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  canvas.addEventListener("pointerdown", ({ button, x, y }) => {
    if (button === 0) drag = { x, y, hasMoved: false };
  });
  addEventListener("pointermove", (pointer) => {
    if (!drag) {
      const event = view.eventAt(...positionOf(pointer));
      canvas.title = event ? `${nameOf(event)} ${describe(event)}` : "";
      canvas.style.cursor = event ? "pointer" : "grab";
    } else if (drag.hasMoved || Math.hypot(pointer.x - drag.x, pointer.y - drag.y) > DRAG_THRESHOLD) {
      move(drag.x - pointer.x, drag.y - pointer.y);
      drag = { x: pointer.x, y: pointer.y, hasMoved: true };
    }
  });
  addEventListener("pointerup", (pointer) => {
    if (drag && !drag.hasMoved) select(view.eventAt(...positionOf(pointer)));
    drag = undefined;
  });
  addEventListener("pointercancel", () => { drag = undefined; });
  canvas.addEventListener("wheel", (wheel) => {
    wheel.preventDefault();
    const unit = wheel.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : MIN_LANE_PITCH;
    const [dx, dy] = [wheel.deltaX * unit, wheel.deltaY * unit];
    if (wheel.ctrlKey || wheel.metaKey) zoom(ZOOM_STEP ** clamp(-dy / 50, -1, 1), positionOf(wheel)[0]);
    else if (wheel.shiftKey || view.contentHeight <= view.height) move(dx + dy, 0);
    else move(dx, dy);
  }, { passive: false });
}

function listenToKeys() {
  /** @type {Record<string, (() => void) | undefined>} */
  const actions = {
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    "0": () => zoom(0),
    "/": () => searchBox.focus(),
    Escape: () => select(),
    ArrowLeft: () => stepSideways(-1),
    ArrowRight: () => stepSideways(1),
    ArrowUp: () => move(0, -KEY_STEP),
    ArrowDown: () => move(0, KEY_STEP),
  };
  addEventListener("keydown", (press) => {
    const isTyping = press.target instanceof HTMLInputElement || press.target === landmarkList;
    const action = actions[press.key];
    if (press.target === searchBox && press.key === "Enter") goToMatch(press.shiftKey ? -1 : 1);
    if (!action || isTyping || press.ctrlKey || press.metaKey || press.altKey) return;
    press.preventDefault();
    action();
  });
}

function fitToWindow() {
  painter.resize();
  view.zoomBy();
  filter();
}

byId("title").textContent = document.title;
for (const note of model.notes) byId("notes").append(element("p", note));
searchBox.addEventListener("input", search);
filterBox.addEventListener("input", filter);
byId("next").addEventListener("click", () => goToMatch(1));
byId("previous").addEventListener("click", () => goToMatch(-1));
byId("zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
byId("zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
byId("fit").addEventListener("click", () => zoom(0));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
new ResizeObserver(fitToWindow).observe(canvas);
listLandmarks();
listenToPointer();
listenToKeys();
fitToWindow();
