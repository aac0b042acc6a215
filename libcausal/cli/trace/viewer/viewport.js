// Where things are on the screen.

const HEADING_HEIGHT = 26;
const CAPTION_HEIGHT = 28;
const BAND_GAP = 8;
const MIN_LANE_PITCH = 26;
const MAX_LANE_PITCH = 72;
const READABLE_PITCH = 28;
const MAX_PITCH = 240;
const HIT_RADIUS = 10;

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

class Viewport {
  width = 0;
  height = 0;
  /** The width of the names on the left. */
  gutter = 0;
  /** Pixels from one column to the next. */
  pitch = READABLE_PITCH;
  /** The column at the gutter's edge. */
  left = -1;
  /** How far the lanes are scrolled. */
  top = 0;
  lanePitch = MIN_LANE_PITCH;
  contentHeight = 0;
  /** @type {Host[]} */
  lanes = [];
  /** @type {Map<Site, {top: number, bottom: number}>} */
  bands = new Map();
  /** @type {Map<Host, number>} */
  #laneY = new Map();

  /** @param {Model} model */
  constructor(model) {
    this.model = model;
  }

  /** @param {Host[]} lanes node by node */
  arrange(lanes) {
    const sites = new Set([...lanes, ...this.model.flags].map(({ site }) => site));
    let y = this.model.cuts.length > 0 ? CAPTION_HEIGHT : BAND_GAP;
    const room = this.height - y - sites.size * (HEADING_HEIGHT + BAND_GAP);
    this.lanePitch = clamp(Math.floor(room / lanes.length), MIN_LANE_PITCH, MAX_LANE_PITCH);
    this.lanes = lanes;
    this.bands.clear();
    this.#laneY.clear();
    let next = 0;
    for (const site of sites) {
      const top = y;
      y += site.name ? HEADING_HEIGHT : BAND_GAP;
      for (; lanes[next]?.site === site; y += this.lanePitch) this.#laneY.set(lanes[next++], y + this.lanePitch / 2);
      this.bands.set(site, { top, bottom: y });
      y += BAND_GAP;
    }
    this.contentHeight = y;
    this.moveBy(0, 0);
  }

  /** How many columns are in view. */
  get span() {
    return (this.width - this.gutter) / this.pitch;
  }

  /** The pitch at which all columns are in view. */
  get fittingPitch() {
    return clamp(Math.max(this.width - this.gutter, 1) / (this.model.width + 1.5), 0, MAX_PITCH);
  }

  /** @param {Host} host */
  has(host) {
    return this.#laneY.has(host);
  }

  /** @param {number} column */
  x(column) {
    return this.gutter + (column - this.left) * this.pitch;
  }

  /**
   * @param {Host} host
   * @returns {number} NaN for a host with no lane
   */
  y(host) {
    return (this.#laneY.get(host) ?? NaN) - this.top;
  }

  /** @param {number} x */
  columnAt(x) {
    return this.left + (x - this.gutter) / this.pitch;
  }

  lanesInView() {
    return this.lanes.slice(
      partitionPoint(this.lanes, (host) => this.y(host) < -this.lanePitch),
      partitionPoint(this.lanes, (host) => this.y(host) < this.height + this.lanePitch));
  }

  /** @type {(x: number, y: number) => Step | undefined} */
  eventAt(x, y) {
    const host = this.lanesInView().find((lane) => Math.abs(this.y(lane) - y) <= HIT_RADIUS);
    if (!host || x < this.gutter) return undefined;
    const next = partitionPoint(host.events, ({ column }) => this.x(column) < x);
    /** @type {(event: Step) => number} */
    const distance = ({ column }) => Math.abs(this.x(column) - x);
    return host.events.slice(Math.max(next - 1, 0), next + 1)
      .filter((event) => distance(event) <= HIT_RADIUS)
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  /** @type {(dx: number, dy: number) => void} */
  moveBy(dx, dy) {
    this.left = clamp(this.left + dx / this.pitch, -1, this.model.width + 0.5 - this.span);
    this.top = clamp(this.top + dy, 0, this.contentHeight - this.height);
  }

  /** Keeps the column at `x` in its place. */
  zoomBy(factor = 1, x = (this.gutter + this.width) / 2) {
    const column = this.columnAt(x);
    this.pitch = clamp(this.pitch * factor, this.fittingPitch, MAX_PITCH);
    this.moveBy(this.x(column) - x, 0);
  }

  /**
   * Centres a column, at a scale at which events are apart.
   * @param {number} column
   * @param {number} y on the screen, which is brought into view
   */
  reveal(column, y) {
    this.pitch = Math.max(this.pitch, READABLE_PITCH);
    const isInView = y > CAPTION_HEIGHT && y < this.height - HIT_RADIUS;
    this.moveBy(this.x(column) - (this.gutter + this.width) / 2, isInView || Number.isNaN(y) ? 0 : y - this.height / 2);
  }
}

