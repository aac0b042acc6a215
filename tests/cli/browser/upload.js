// ShiViz anchors the two header lines as JavaScript patterns, and then demands this of the clocks.

scenario(() => {
  for (const { file, hosts, events } of given) {
    const [pattern, delimiter, ...lines] = file.split("\n");
    const body = lines.join("\n");
    /** @type {(source: string) => RegExp} */
    const anchored = (source) => new RegExp(`^${source}$`, "gm");
    const labels = delimiter ? [...body.matchAll(anchored(delimiter))].map(({ groups }) => groups?.trace) : [""];
    const parts = delimiter ? body.replace(anchored(delimiter), "\0").split("\0").slice(1) : [body];
    expect("distinct labels", new Set(labels).size, hosts.length);
    parts.forEach((part, i) => {
      const records = [...part.matchAll(anchored(pattern))].map(({ groups }) => groups);
      const counts = new Map();
      for (const { host, clock, event } of records) {
        counts.set(host, (counts.get(host) ?? 0) + 1);
        expect("the host's own entry", JSON.parse(clock)[host], counts.get(host));
        expect("the event has text", event.trim() !== "", true);
      }
      for (const [host, count] of records.flatMap(({ clock }) => Object.entries(JSON.parse(clock)))) {
        expect(`the entry of ${host} is within its events`, count <= counts.get(host), true);
      }
      expect("hosts and events", [counts.size, records.length], [hosts[i], events[i]]);
    });
  }
});
