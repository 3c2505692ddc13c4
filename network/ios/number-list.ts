export const highestVlan = 4094;

/** The numbers of a list such as `9,2,6-8`, in order. Undefined if it is no such list, or passes the highest VLAN. */
export function parseNumberList(text: string): number[] | undefined {
  const numbers = new Set<number>();
  for (const part of text.split(",")) {
    const [, first, last = first] = /^ ?(\d{1,4})(?: ?- ?(\d{1,4}))? ?$/.exec(part) ?? [];
    if (first === undefined || Number(last) < Number(first) || Number(last) > highestVlan) return undefined;
    for (let number = Number(first); number <= Number(last); number++) numbers.add(number);
  }
  return [...numbers].sort((one, other) => one - other);
}

/** The first and last of each unbroken run. */
export function runs(numbers: Iterable<number>): [first: number, last: number][] {
  const found: [number, number][] = [];
  for (const number of [...numbers].sort((one, other) => one - other)) {
    const run = found.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else found.push([number, number]);
  }
  return found;
}

/** The list as IOS writes it, in pieces of at most `longest` characters. */
export function formatNumberList(numbers: Iterable<number>, longest = Number.POSITIVE_INFINITY): string[] {
  const pieces: string[] = [];
  for (const [first, last] of runs(numbers)) {
    const run = first === last ? `${first}` : `${first}-${last}`;
    const piece = pieces.at(-1);
    if (piece === undefined || piece.length + run.length >= longest) pieces.push(run);
    else pieces[pieces.length - 1] = `${piece},${run}`;
  }
  return pieces;
}
