// The panel about one event. Users' text reaches the page only as text nodes.

const MAX_LISTED = 200;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {...(string | Node)} children
 */
function element(tag, ...children) {
  const result = document.createElement(tag);
  result.append(...children);
  return result;
}

/** @type {(id: string, heading: string, rows: [string, string][]) => Node[]} */
function table(id, heading, rows) {
  const list = element("dl", ...rows.slice(0, MAX_LISTED).flatMap(
    ([term, value]) => [element("dt", term), element("dd", value)]));
  list.id = id;
  const rest = rows.length > MAX_LISTED ? [element("p", `and ${grouped(rows.length - MAX_LISTED)} more`)] : [];
  return [element("h3", heading), list, ...rest];
}

/** @type {(clocks: Clocks) => [string, string][]} */
function clockRows([lamport, nanoseconds, logical]) {
  const [date, time] = new Date(Number(BigInt(nanoseconds) / 1000000n)).toISOString().split(/[T.]/);
  return [
    ["Lamport", lamport],
    ["Date", date],
    ["Time (UTC)", `${time}.${nanoseconds.padStart(9, "0").slice(-9)}`],
    ["Logical", logical],
  ];
}

/** @type {(heading: string, points: Point[], go: (event: Step) => void) => Node[]} */
function neighbours(heading, points, go) {
  const items = points.slice(0, MAX_LISTED).map((point) => {
    const event = drawnEventAt(point);
    if (!event) return element("div", `${nameOf(point)} (not drawn)`);
    const button = element("button", nameOf(point));
    button.addEventListener("click", () => go(event));
    return button;
  });
  return items.length > 0 ? [element("h3", heading), ...items] : [];
}

/** @type {(model: Model, cone: Cone, go: (event: Step) => void) => Node[]} */
function detailsOf(model, cone, go) {
  const { apex } = cone;
  const { host, number } = apex;
  const counts = { self: 0, past: 0, future: 0, concurrent: 0 };
  for (const event of model.events) counts[cone.place(event)] += 1;
  const vector = [...cone.past].sort(([x, m], [y, n]) => Number(y === host) - Number(x === host) || n - m);
  const causes = host.incoming.filter(({ to }) => to.number === number).map(({ from }) => from);
  const effects = host.outgoing.filter(({ from }) => from.number === number).map(({ to }) => to);
  return [
    element("h2", nameOf(apex)),
    element("p", describe(apex)),
    element("small", `${apex.file}, line ${apex.line}`),
    ...table("past", model.events.length < model.total ? "Among the drawn events" : "Other events", [
      ["Past", grouped(counts.past)],
      ["Future", grouped(counts.future)],
      ["Concurrent", grouped(counts.concurrent)],
    ]),
    ...neighbours("Caused by", causes, go),
    ...neighbours("Leads to", effects, go),
    ...(apex.clocks ? table("clocks", "Clocks", clockRows(apex.clocks)) : []),
    ...table("vector", "Vector clock", vector.map(([{ name }, count]) => [name, String(count)])),
  ];
}

