// Draws what is in view. A frame has a bounded number of strokes, however many events there are.

const MAX_ARROWS = 1500;
const MAX_GUTTER = 220;
const FONT = "12px system-ui, sans-serif";
const LABEL_FONT = "11px system-ui, sans-serif";

/** @type {Record<string, string>} The style sheet's colour for each kind of event. */
const KIND_COLOURS = { send: "event", receive: "event", event: "event", local: "local", exit: "ink" };

/** @typedef {{cone?: Cone, matches: Step[]}} Emphasis */

class Painter {
  /** One arrow in so many was drawn in the last frame. */
  thinning = 1;
  /** @type {Map<string, string>} */
  #colours = new Map();

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Viewport} view
   */
  constructor(canvas, view) {
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.view = view;
    this.model = view.model;
  }

  resize() {
    const { pen, view } = this;
    view.width = pen.canvas.clientWidth;
    view.height = pen.canvas.clientHeight;
    pen.canvas.width = Math.round(view.width * devicePixelRatio);
    pen.canvas.height = Math.round(view.height * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.textBaseline = "middle";
    pen.lineJoin = "round";
    pen.font = `600 ${FONT}`;
    const longest = this.model.lanes.flatMap((host) => [host.name, host.site.name])
      .reduce((x, y) => (y.length > x.length ? y : x));
    view.gutter = Math.ceil(Math.min(pen.measureText(longest).width + 36, MAX_GUTTER, view.width / 3));
  }

  /** @param {Emphasis} emphasis */
  paint({ cone, matches }) {
    const { pen, view } = this;
    const lanes = view.lanesInView();
    this.#colours.clear();
    this.#fill("paper", 0, 0, view.width, view.height);
    this.#paintBands(lanes);
    pen.save();
    pen.beginPath();
    pen.rect(view.gutter, 0, view.width, view.height);
    pen.clip();
    for (const host of lanes) this.#paintLifeline(host, cone);
    this.#paintMatches(matches);
    this.#paintArrows(cone);
    for (const host of lanes) this.#paintEvents(host, cone);
    this.#paintFlags();
    this.#paintCuts();
    if (cone) this.#paintRing(cone.apex);
    pen.restore();
    this.#paintScrollMarks();
  }

  /** @param {string} name */
  #colour(name) {
    const colour = this.#colours.get(name) ?? getComputedStyle(this.pen.canvas).getPropertyValue(`--${name}`);
    this.#colours.set(name, colour);
    return colour;
  }

  /** @type {(colour: string, x: number, y: number, width: number, height: number) => void} */
  #fill(colour, x, y, width, height) {
    this.pen.fillStyle = this.#colour(colour);
    this.pen.fillRect(x, y, width, height);
  }

  /** @type {(colour: string, width: number, dashes?: number[]) => void} */
  #begin(colour, width, dashes = []) {
    const { pen } = this;
    pen.beginPath();
    pen.strokeStyle = pen.fillStyle = this.#colour(colour);
    pen.lineWidth = width;
    pen.setLineDash(dashes);
  }

  /**
   * Shortens the text to its room, clears the strokes around it, and returns where it ends.
   * @type {(text: string, x: number, y: number, room: number, colour: string, font: string) => number}
   */
  #write(text, x, y, room, colour, font) {
    const { pen } = this;
    this.#begin("band", 3);
    pen.font = font;
    pen.fillStyle = this.#colour(colour);
    let shown = text.slice(0, 200);
    const full = pen.measureText(shown).width;
    if (full > room) {
      const letters = [...shown];
      shown = `${letters.slice(0, Math.max(Math.floor(letters.length * room / full) - 2, 0)).join("")}…`;
    }
    pen.strokeText(shown, x, y, room);
    pen.fillText(shown, x, y, room);
    return x + Math.min(full, room);
  }

  /** @param {Host[]} lanes */
  #paintBands(lanes) {
    const { view } = this;
    for (const [site, { top, bottom }] of view.bands) {
      if (bottom < view.top || top > view.top + view.height) continue;
      this.#fill("band", 0, top - view.top, view.width, bottom - top);
      this.#write(site.name, 10, top - view.top + 14, view.gutter - 14, "muted", `600 ${FONT}`);
    }
    for (const host of lanes) this.#write(host.name, 20, view.y(host), view.gutter - 28, "ink", FONT);
  }

  /** @type {(host: Host, cone?: Cone) => void} */
  #paintLifeline(host, cone) {
    const { view } = this;
    const y = Math.round(view.y(host));
    /** @type {(colour: string, from: number, to: number, height: number) => void} */
    const stretch = (colour, from, to, height) => {
      const [left, right] = [from, to].map((column) => clamp(view.x(column), 0, view.width));
      this.#fill(colour, left, y - height / 2, right - left, height);
    };
    const last = host.events[host.events.length - 1];
    const start = last.clocks ? host.firstColumn : -Infinity;
    const end = last.kind === "exit" ? last.column : Infinity;
    stretch("rule", -Infinity, Infinity, 1);
    stretch(cone ? "faint" : "life", start, end, 2);
    if (!cone) return;
    const lastPast = host.events[partitionPoint(host.events, (x) => x.number <= (cone.past.get(host) ?? 0)) - 1];
    const firstFuture = host.events[partitionPoint(host.events, (x) => x.number < (cone.future.get(host) ?? Infinity))];
    this.pen.globalAlpha = 0.2;
    if (lastPast) stretch("past", start, lastPast.column, 14);
    if (firstFuture) stretch("future", firstFuture.column, end, 14);
    this.pen.globalAlpha = 1;
  }

  /** @param {Step[]} matches by column */
  #paintMatches(matches) {
    const { view } = this;
    const size = clamp(view.pitch, 4, 18);
    /** @type {Map<Host, number>} */
    const freeFrom = new Map();
    for (const { host, column } of matches) {
      const x = view.x(column);
      if (x > view.width) break;
      if (x < (freeFrom.get(host) ?? 0) || !(Math.abs(view.y(host)) < view.height)) continue;
      freeFrom.set(host, x + size / 2);
      this.#fill("match", x - size / 2, view.y(host) - 9, size, 18);
    }
  }

  /** @param {Cone} [cone] */
  #paintArrows(cone) {
    const { pen, view } = this;
    const right = view.left + view.span;
    const inView = this.model.arrows.filter(({ from, to }) => {
      if (to.column < view.left || from.column > right) return false;
      const [y0, y1] = [view.y(from.host), view.y(to.host)];
      return Math.max(y0, y1) > -view.lanePitch && Math.min(y0, y1) < view.height;
    });
    const crossing = inView.filter((link) => link.isInFlight);
    const others = inView.filter((link) => !link.isInFlight);
    this.thinning = Math.ceil(Math.max(crossing.length, others.length) / MAX_ARROWS);
    for (const links of [others, crossing]) {
      const stride = Math.max(links.length / MAX_ARROWS, 1);
      pen.globalAlpha = clamp(200 / links.length, 0.3, 1);
      for (let i = 0; i < links.length; i += stride) this.#paintArrow(links[Math.floor(i)], cone);
    }
    pen.globalAlpha = 1;
  }

  /** @type {(link: Link, cone?: Cone) => string} */
  static #colourOfLink({ from, to, isInFlight }, cone) {
    if (!cone) return isInFlight ? "flight" : "message";
    if (["past", "self"].includes(cone.place(to))) return "past";
    return ["future", "self"].includes(cone.place(from)) ? "future" : "faint";
  }

  /** @type {(link: Link, cone?: Cone) => void} */
  #paintArrow(link, cone) {
    const { pen, view } = this;
    const [x0, y0] = [view.x(link.from.column), view.y(link.from.host)];
    const [x1, y1] = [view.x(link.to.column), view.y(link.to.host)];
    const isDetailed = view.pitch >= 8;
    const isLoop = y0 === y1;
    const [xBend, yBend] = isLoop ? [(x0 + x1) / 2, y0 + view.lanePitch * 0.7] : [x0, y0];
    const isDashed = link.kind !== "message" && isDetailed && x1 - x0 < view.width;
    this.#begin(Painter.#colourOfLink(link, cone), link.isInFlight && isDetailed ? 2 : 1, isDashed ? [3, 3] : []);
    pen.moveTo(x0, y0);
    if (isLoop) pen.quadraticCurveTo(xBend, yBend, x1, y1);
    else pen.lineTo(x1, y1);
    pen.stroke();
    if (!isDetailed) return;
    const angle = Math.atan2(y1 - yBend, x1 - xBend);
    pen.beginPath();
    for (const [distance, turn] of [[5, 0], [14, 0.25], [14, -0.25]]) {
      pen.lineTo(x1 - distance * Math.cos(angle + turn), y1 - distance * Math.sin(angle + turn));
    }
    pen.fill();
  }

  /** @type {(event: Step, cone?: Cone) => string} */
  static #colourOfEvent(event, cone) {
    if (!cone) return KIND_COLOURS[event.kind] ?? "muted";
    return { self: "ink", past: "past", future: "future", concurrent: "life" }[cone.place(event)];
  }

  /** @type {(host: Host, cone?: Cone) => void} */
  #paintEvents(host, cone) {
    const { pen, view } = this;
    const { events } = host;
    const y = Math.round(view.y(host));
    const radius = clamp(view.pitch / 3, 1.5, 4.5);
    /** @type {(x: number) => number} */
    const firstFrom = (x) => partitionPoint(events, ({ column }) => view.x(column) < x);
    for (let i = firstFrom(view.gutter - radius); i < events.length;) {
      const event = events[i];
      const x = view.x(event.column);
      if (x > view.width + radius) break;
      i = firstFrom(x + radius);
      const colour = Painter.#colourOfEvent(event, cone);
      if (radius < 2) {
        this.#fill(colour, x - 1, y - 3, 2, 6);
        continue;
      }
      this.#begin(colour, 1.5);
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      if (event.kind === "receive") pen.fillStyle = this.#colour("paper");
      pen.fill();
      pen.stroke();
      const room = Math.min(view.x(events[i]?.column ?? Infinity) - x - 6, MAX_PITCH);
      if (room > 70 && view.pitch >= READABLE_PITCH) {
        this.#write(event.label || event.kind, x - 4, y - 13, room, "muted", LABEL_FONT);
      }
    }
  }

  /** Paints from the right, so that of two overlapping captions the later shows. */
  #paintFlags() {
    const { pen, view } = this;
    /** @type {Map<Site, number>} */
    const takenFrom = new Map();
    for (const { site, after, text } of [...this.model.flags].reverse()) {
      const band = view.bands.get(site);
      const x = view.x(after + 0.5);
      const room = (takenFrom.get(site) ?? Infinity) - x;
      if (!band || x < view.gutter || x > view.width || room < 1) continue;
      takenFrom.set(site, x);
      const y = band.top - view.top + 13;
      this.#begin("leader", 1, [2, 3]);
      pen.moveTo(x, y);
      pen.lineTo(x, band.bottom - view.top);
      pen.stroke();
      pen.beginPath();
      for (const [dx, dy] of [[0, -6], [6, 0], [0, 6], [-6, 0]]) pen.lineTo(x + dx, y + dy);
      pen.fill();
      if (room > 60) this.#write(text, x + 10, y, Math.min(room - 20, 360), "leader", FONT);
    }
  }

  #paintCuts() {
    const { pen, view } = this;
    const reach = view.lanePitch / 5;
    let freeFrom = view.gutter;
    for (const { caption, stops } of this.model.cuts) {
      const points = stops.map(({ host, after }) => [view.x(after + 0.5), view.y(host)])
        .filter(([, y]) => y > -view.height && y < 2 * view.height);
      if (points.every(([x]) => x < view.gutter) || points.every(([x]) => x > view.width)) continue;
      const [[first]] = points;
      this.#begin("cut", 2, [6, 4]);
      pen.moveTo(first, CAPTION_HEIGHT - 6 - view.top);
      for (const [x, y] of points) {
        pen.lineTo(x, y - reach);
        pen.lineTo(x, y + reach);
      }
      pen.stroke();
      const x = clamp(first - 4, view.gutter, view.width - 220);
      if (x >= freeFrom) freeFrom = this.#write(caption, x, 13, 260, "cut", `600 ${FONT}`) + 12;
    }
  }

  /** @param {Step} event */
  #paintRing({ host, column }) {
    this.#begin("ink", 2);
    this.pen.arc(this.view.x(column), Math.round(this.view.y(host)), 9, 0, 2 * Math.PI);
    this.pen.stroke();
  }

  #paintScrollMarks() {
    const { width, height, gutter, left, top, span, contentHeight } = this.view;
    const columns = this.model.width + 1.5;
    const track = width - gutter;
    if (span < columns - 0.1) {
      this.#fill("life", gutter + (track - 12) * (left + 1) / columns, height - 5, 12 + track * span / columns, 4);
    }
    if (height < contentHeight) {
      this.#fill("life", width - 5, (height - 12) * top / contentHeight, 4, 12 + height * height / contentHeight);
    }
  }
}

