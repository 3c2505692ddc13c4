import { type Check, flowLabel, isFailure } from "../verify/check.ts";

export const heading = ["SWITCH", "CHECK", "FLOW", "STATUS", "WHY"] as const;

/** Narrower than this, wrapped text is harder to read than a line that the terminal folds. */
const leastWidth = 30;

/** The cells of the terminal's table, with the last column wrapped to fit. A failure's fix stands under its cause. */
export function checkRows(
  checks: readonly [name: string, check: Check][],
  strict: boolean,
  columns: number,
): string[][] {
  const leads = checks.map(([name, check]) => [name, check.check, flowLabel(check), check.status]);
  const used = heading
    .slice(0, -1)
    .map((title, column) => leads.reduce((most, lead) => Math.max(most, lead[column]?.length ?? 0), title.length) + 2)
    .reduce((sum, width) => sum + width);
  const width = columns - used >= leastWidth ? columns - used : Number.POSITIVE_INFINITY;
  return checks.flatMap(([, check], at) => {
    const texts = isFailure(check, strict) ? [check.cause, `Fix: ${check.fix}`] : [check.cause];
    const lines = texts.flatMap((text) => wrap(text, width));
    return lines.map((line, index) => [...(index === 0 ? (leads[at] ?? []) : ["", "", "", ""]), line]);
  });
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && longer.length <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
