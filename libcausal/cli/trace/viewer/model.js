// The execution, and what follows from it. The scripts are joined into one module, and this comes first.

/**
 * The data as page.cpp writes it. Each text is an index into `texts`.
 * @typedef {object} Data
 * @property {number} width the number of columns
 * @property {number} total the number of events, drawn or not
 * @property {string[]} texts
 * @property {number[]} notes
 * @property {number[]} nodes
 * @property {[name: number, node: number, firstColumn: number][]} hosts
 * @property {number[]} lanes
 * @property {[host: number, number: number, column: number, kind: number, label: number, file: number,
 *   line: number, clocks: Clocks | null][]} events by column
 * @property {LinkRow[]} arrows
 * @property {LinkRow[]} hiddenLinks
 * @property {[caption: number, stops: [host: number, after: number][], crossing: number[]][]} cuts
 * @property {[node: number, after: number, text: number][]} flags
 */

/**
 * @typedef {[id: number, kind: number, ...from: PointRow, ...to: PointRow]} LinkRow
 * @typedef {[host: number, number: number, column: number]} PointRow
 * @typedef {[lamport: string, nanoseconds: string, logical: string]} Clocks
 * @typedef {{name: string}} Site a node
 * @typedef {{name: string, site: Site, firstColumn: number, events: Step[], incoming: Link[],
 *   outgoing: Link[]}} Host
 * @typedef {{host: Host, number: number, column: number}} Point an event, drawn or not
 * @typedef {Point & {kind: string, label: string, file: string, line: number, clocks: Clocks | null}} Step
 *   a drawn event
 * @typedef {{kind: string, from: Point, to: Point, isInFlight: boolean}} Link
 * @typedef {{caption: string, stops: {host: Host, after: number}[]}} Cut
 * @typedef {{site: Site, after: number, text: string}} Flag
 */

class Model {
  /** @param {Data} data */
  constructor(data) {
    const { texts } = data;
    const sites = data.nodes.map((name) => ({ name: texts[name] }));
    /** @type {Host[]} */
    const hosts = data.hosts.map(([name, node, firstColumn]) => (
      { name: texts[name], site: sites[node], firstColumn, events: [], incoming: [], outgoing: [] }));
    const inFlight = new Set(data.cuts.flatMap(([, , crossing]) => crossing));

    /** @type {(row: LinkRow) => Link} */
    const addLink = ([id, kind, fromHost, fromNumber, fromColumn, host, number, column]) => {
      const from = { host: hosts[fromHost], number: fromNumber, column: fromColumn };
      const to = { host: hosts[host], number, column };
      const link = { kind: texts[kind], from, to, isInFlight: inFlight.has(id) };
      from.host.outgoing.push(link);
      to.host.incoming.push(link);
      return link;
    };

    this.width = data.width;
    this.total = data.total;
    this.notes = data.notes.map((note) => texts[note]);
    this.lanes = data.lanes.map((host) => hosts[host]);
    /** @type {Step[]} */
    this.events = data.events.map(([host, number, column, kind, label, file, line, clocks]) => (
      { host: hosts[host], number, column, kind: texts[kind], label: texts[label], file: texts[file], line, clocks }));
    this.arrows = data.arrows.map(addLink);
    /** @type {Cut[]} */
    this.cuts = data.cuts.map(([caption, stops]) => (
      { caption: texts[caption], stops: stops.map(([host, after]) => ({ host: hosts[host], after })) }));
    /** @type {Flag[]} */
    this.flags = data.flags.map(([node, after, text]) => ({ site: sites[node], after, text: texts[text] }));

    data.hiddenLinks.forEach(addLink);
    for (const event of this.events) event.host.events.push(event);
    for (const host of hosts) {
      host.incoming.sort((x, y) => x.to.number - y.to.number);
      host.outgoing.sort((x, y) => y.from.number - x.from.number);
    }
  }
}

/** One event with its past and its future. */
class Cone {
  /** @param {Step} apex */
  constructor(apex) {
    this.apex = apex;
    /** The last event of each host that the apex knows of, which is its vector clock. */
    this.past = Cone.#spread(apex, 1, (host) => host.incoming, "to", "from");
    /** The first event of each host that knows of the apex. */
    this.future = Cone.#spread(apex, -1, (host) => host.outgoing, "from", "to");
  }

  /**
   * @param {Point} point
   * @returns {"self" | "past" | "future" | "concurrent"}
   */
  place({ host, number }) {
    if (host === this.apex.host && number === this.apex.number) return "self";
    if (number <= (this.past.get(host) ?? 0)) return "past";
    return number >= (this.future.get(host) ?? Infinity) ? "future" : "concurrent";
  }

  /**
   * Follows each link once. A host's links are sorted so that those within reach come first.
   * @param {Point} start
   * @param {1 | -1} sign 1 if an event reaches the lower numbers of its host
   * @param {(host: Host) => Link[]} linksOf
   * @param {"from" | "to"} near
   * @param {"from" | "to"} far
   */
  static #spread(start, sign, linksOf, near, far) {
    /** @type {Map<Host, number>} */
    const reach = new Map();
    /** @type {Map<Host, number>} */
    const followed = new Map();
    const pending = [start];
    for (let point; (point = pending.pop());) {
      const { host, number } = point;
      if (sign * number <= sign * (reach.get(host) ?? -sign * Infinity)) continue;
      reach.set(host, number);
      const links = linksOf(host);
      let next = followed.get(host) ?? 0;
      while (next < links.length && sign * links[next][near].number <= sign * number) pending.push(links[next++][far]);
      followed.set(host, next);
    }
    return reach;
  }
}

/** @type {(point: Point) => string} */
const nameOf = ({ host, number }) => `${host.name}:${number}`;

/** @type {(event: Step) => string} */
const describe = ({ kind, label }) => (kind === "event" ? label : `${kind} ${label}`.trim());

/** @type {(point: Point) => Step | undefined} */
const drawnEventAt = (point) => {
  const event = point.host.events[indexOnHost(point)];
  return event?.number === point.number ? event : undefined;
};

/**
 * Among the drawn events of its host, whose numbers may have gaps.
 * @type {(point: Point) => number}
 */
const indexOnHost = ({ host, number }) => partitionPoint(host.events, (x) => x.number < number);

/** @type {(count: number) => string} */
const grouped = (count) => count.toLocaleString("en");

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * The index of the first item that fails a test which all earlier ones pass.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} passes
 */
function partitionPoint(items, passes) {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

