// The buses that are cut off from the largest part of the network, and the open lines to blame:
// those that run between two parts.
export function splitBy({ buses, lines }, opened) {
  const parts = new Map(buses.map(({ id }) => [id, [id]]));
  for (const { id, from, to } of lines) {
    if (opened.includes(id) || parts.get(from) === parts.get(to)) continue;
    const joined = [...parts.get(from), ...parts.get(to)];
    joined.forEach((bus) => parts.set(bus, joined));
  }
  const largest = [...parts.values()].reduce((a, b) => (b.length > a.length ? b : a));
  return {
    cutOff: [...parts.keys()].filter((bus) => parts.get(bus) !== largest),
    blamed: lines.filter(({ from, to }) => parts.get(from) !== parts.get(to)).map(({ id }) => id),
  };
}
