export const whole = (number) => Math.round(number).toLocaleString("en");
export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

export function table(headings, rows) {
  for (const cells of [headings, headings.map(() => "---"), ...rows]) console.log(`| ${cells.join(" | ")} |`);
  console.log();
}

/** A row of the table of targets. A ratio that is not a number had no peer to be taken against. */
export function target(work, goal, value, met, format = times) {
  return Number.isNaN(value)
    ? [work, goal, "–", "not run"]
    : [work, goal, format(value), met(value) ? "met" : "missed"];
}
