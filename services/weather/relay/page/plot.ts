// The geometry of the plots. Each is drawn 1440 wide and 100 high, and is stretched to fit.
import type { Span } from "../../history/archive.ts";
import type { History } from "../../history/history.ts";
import { addSummary, emptySummary, type Spread, spread } from "../../history/summary.ts";
import { floorTo } from "../../history/tiers.ts";
import { utcOffset } from "../../reading/clock.ts";
import { measured } from "./format.ts";
import { hourMs, periods, type View } from "./view.ts";

const width = 1440;

/** The time that all of a page's plots show, which ends now. */
export interface Axis {
  readonly view: View;
  readonly from: number;
  readonly ticks: readonly { readonly percent: string; readonly label: string }[];
  x(time: number): number;
}

export interface Plot {
  readonly range: string;
  readonly description: string;
  /** SVG paths. The band runs from each span's least to its most. */
  readonly paths: { readonly band?: string; readonly line?: string; readonly dot?: string; readonly bars?: string };
}

export function timeAxis(view: View, now: number, timeZone: string | undefined): Axis {
  const { lengthMs, tick } = periods[view.period];
  const from = now - lengthMs;
  const offsetMs = -Date.parse(`1970-01-01T00:00${utcOffset(now, timeZone)}`);
  const ticks = [];
  for (let local = floorTo(from + offsetMs, hourMs); local < now + offsetMs; local += hourMs) {
    const [label, share] = [tick(new Date(local)), (local - offsetMs - from) / lengthMs];
    if (label && share > 0.05 && share < 0.95) ticks.push({ percent: (share * 100).toFixed(2), label });
  }
  return { view, from, ticks, x: (time) => Math.round(Math.min(1, (time - from) / lengthMs) * width * 10) / 10 };
}

/** The spans that a period's points are drawn from. They are counted back from now, so that the last is a whole one. */
export function plottedSpans(history: History, station: string, { from, view }: Axis): Span[] {
  const { tier, pointMs } = periods[view.period];
  const spans = history.spans(station, from, Number.MAX_SAFE_INTEGER, tier);
  if (pointMs === undefined) return [...spans];
  return Array.from(
    Map.groupBy(spans, ({ start }) => from + floorTo(start - from, pointMs)),
    ([start, parts]) => ({
      start,
      widthMs: pointMs,
      summary: parts.reduce((sum, { summary }) => addSummary(sum, summary), emptySummary()),
    }),
  );
}

interface Point extends Spread {
  readonly x: number;
  readonly start: number;
  readonly widthMs: number;
}

/** A silence of more than three spans breaks the line. */
function unbroken(points: readonly Point[]): Point[][] {
  const runs: Point[][] = [];
  for (const point of points) {
    const [run, last] = [runs.at(-1), runs.at(-1)?.at(-1)];
    if (run && last && point.start - last.start <= 3 * last.widthMs) run.push(point);
    else runs.push([point]);
  }
  return runs;
}

export interface Plotted {
  readonly key: string;
  readonly title: string;
  /** The least range of its axis, in metric units, so that a steady value does not look like a storm. */
  readonly leastRange: number;
  /** The sensor whose most is the top of the band, where the station has it. */
  readonly peaks?: string;
}

export function linePlot(
  { key, title, leastRange, peaks }: Plotted,
  spans: readonly Span[],
  axis: Axis,
): Plot | undefined {
  const points = spans.flatMap(({ start, widthMs, summary }): Point[] => {
    const values = spread(summary, key);
    if (values === undefined) return [];
    const most = Math.max(values.most, (peaks ? spread(summary, peaks)?.most : undefined) ?? values.most);
    return [{ ...values, most, start, widthMs, x: axis.x(start + widthMs / 2) }];
  });
  const last = points.at(-1);
  if (last === undefined) return undefined;

  const [low, high] = [Math.min(...points.map(({ least }) => least)), Math.max(...points.map(({ most }) => most))];
  const range = Math.max(high - low, leastRange);
  const trace = (run: readonly Point[], edge: keyof Spread): string =>
    run.map((point) => `${point.x} ${(50 - ((point[edge] - (low + high) / 2) / range) * 90).toFixed(1)}`).join("L");
  const runs = unbroken(points);
  const [from, to] = [measured(key, low, axis.view), measured(key, high, axis.view)];
  return {
    range: from === to ? from : `${from.split(" ")[0]} to ${to}`,
    description: `${title} over the last ${axis.view.period}, from ${from} to ${to}`,
    paths: {
      band: runs.map((run) => `M${trace(run, "most")}L${trace(run.toReversed(), "least")}Z`).join(""),
      line: runs.map((run) => `M${trace(run, "mean")}h0`).join(""),
      dot: `M${trace([last], "mean")}h0`,
    },
  };
}

export function rainPlot({ key, title, leastRange }: Plotted, spans: readonly Span[], axis: Axis): Plot | undefined {
  if (!spans.some(({ summary }) => key in summary.sensors)) return undefined;
  const { barMs, bar, lengthMs } = periods[axis.view.period];
  const [barCount, barWidth] = [lengthMs / barMs, (width * barMs) / lengthMs];
  const bars = new Map<number, number>();
  for (const { start, summary } of spans) {
    const index = Math.min(barCount - 1, Math.floor((start - axis.from) / barMs));
    if (summary.rainMm > 0) bars.set(index, (bars.get(index) ?? 0) + summary.rainMm);
  }
  const most = Math.max(0, ...bars.values());
  const drawn = [...bars].map(([index, mm]) => {
    const height = Math.max(1.5, (mm / Math.max(most, leastRange)) * 95).toFixed(1);
    return `M${((index + 0.1) * barWidth).toFixed(1)} 100v-${height}h${(0.8 * barWidth).toFixed(1)}V100Z`;
  });
  const total = measured(
    key,
    [...bars.values()].reduce((sum, mm) => sum + mm, 0),
    axis.view,
  );
  return {
    range: `total ${total}`,
    description: `${title} over the last ${axis.view.period}, a total of ${total}, and at most ${measured(key, most, axis.view)} in ${bar}`,
    paths: { bars: drawn.join("") },
  };
}
