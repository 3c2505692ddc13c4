import { minutesPerDay, type Point } from "../board.ts";
import { measured, type View } from "./format.ts";
import { html, type Markup } from "./html.ts";

type Plotted = Exclude<keyof Point, "minute">;

/** The least range of each axis, in metric units, so that a steady value does not look like a storm. */
const leastRange: Record<Plotted, number> = { temperature: 2, humidity: 10, pressure: 2, wind: 2 };
/** A longer silence breaks the line. */
const gapMinutes = 15;

type Sample = readonly [minute: number, value: number];

function unbroken(samples: readonly Sample[]): Sample[][] {
  const runs: Sample[][] = [];
  for (const sample of samples) {
    const run = runs.at(-1);
    if (run !== undefined && sample[0] - (run.at(-1)?.[0] ?? 0) <= gapMinutes) run.push(sample);
    else runs.push([sample]);
  }
  return runs;
}

/** One quantity over the last day. The drawing is a minute to a unit wide and 100 high, and is stretched to fit. */
export function plot(quantity: Plotted, points: readonly Point[], view: View, now: number): Markup {
  const samples = points.flatMap(({ minute, [quantity]: value }): Sample[] =>
    value === null ? [] : [[minute, value]],
  );
  const last = samples.at(-1);
  if (last === undefined) return html`<p class="blank">No ${quantity} in the last day</p>`;

  const values = samples.map(([, value]) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const range = Math.max(high - low, leastRange[quantity]);
  const x = ([minute]: Sample): number => minute - Math.floor(now / 60_000) + minutesPerDay;
  const y = ([, value]: Sample): string => (50 - ((value - (low + high) / 2) / range) * 84).toFixed(1);
  const runs = unbroken(samples).map((run) => {
    const line = run.map((sample) => `${x(sample)} ${y(sample)}`).join("L");
    return { line: `M${line}h0`, area: `M${line}V100H${x(run[0] ?? last)}Z` };
  });
  const [from, to] = [measured(quantity, low, view), measured(quantity, high, view)];

  return html`<svg viewBox="0 0 ${minutesPerDay} 100" preserveAspectRatio="none" role="img"
      aria-label="${quantity} over the last day, from ${from} to ${to}">
      <path class="grid" d="M360 0V100M720 0V100M1080 0V100M0 100H1440"/>
      <path class="area" d="${runs.map(({ area }) => area)}"/>
      <path class="line" d="${runs.map(({ line }) => line)}"/>
      <path class="dot" d="M${x(last)} ${y(last)}h0"/>
    </svg>
    <p class="axis"><span>24 h ago</span><span>${from === to ? from : `${from.split(" ")[0]} to ${to}`}</span><span>now</span></p>`;
}
