export const allVlans: readonly number[] = Array.from({ length: 4094 }, (_, index) => index + 1);

/** `2,5-7` gives 2, 5, 6 and 7. */
export function vlanList(text: string): number[] | undefined {
  const ids = new Set<number>();
  for (const part of text.split(",")) {
    const [, first = 0, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part.trim()) ?? [];
    if (Number(first) < 1 || Number(last) > 4094 || Number(last) < Number(first)) return undefined;
    for (let id = Number(first); id <= Number(last); id++) ids.add(id);
  }
  return [...ids];
}

/** The parts of a list as IOS prints it. Two neighbours are `7,8` on a trunk, and `7-8` elsewhere. */
export function vlanRuns(ids: Iterable<number>, pair: "," | "-" = "-"): string[] {
  const runs: [first: number, last: number][] = [];
  for (const id of [...new Set(ids)].sort((one, other) => one - other)) {
    const run = runs.at(-1);
    if (run?.[1] === id - 1) run[1] = id;
    else runs.push([id, id]);
  }
  return runs.flatMap(([first, last]) => {
    if (first === last) return `${first}`;
    return last === first + 1 && pair === "," ? [`${first}`, `${last}`] : `${first}-${last}`;
  });
}

/** Joins the parts with commas, into pieces of at most `width` characters. */
export function wrapList(parts: readonly string[], width: number, comma = ","): string[] {
  const pieces: string[] = [];
  for (const part of parts) {
    const longer = `${pieces.at(-1)}${comma}${part}`;
    if (pieces.length > 0 && longer.length <= width) pieces[pieces.length - 1] = longer;
    else pieces.push(part);
  }
  return pieces;
}
