// The page's two charts, as plain figures. Each is 100 units high, and one unit wide for each period.
import { type Kind, type Period, periodMs, periodQueries, waitQuantile } from "./history.ts";
import { countText, durationText, waitText } from "./wording.ts";

/** From the bottom up. */
const stacking: readonly Kind[] = ["blocked", "failed", "forwarded", "hit", "local"];

/** The least round number, whose half is round too, that is at or above `value`. */
function roundCeiling(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(Math.max(value, 10)));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 5, 6, 8].find((factor) => unit * factor >= value) ?? 10);
}

const hundredths = (value: number): number => Math.round(value * 100) / 100;

function when(index: number, day: readonly Period[]): string {
  const before = day.length - 1 - index;
  return before === 0 ? "Now" : `${durationText(before * periodMs)} ago`;
}

export function queriesChart(day: readonly Period[]): object {
  const top = roundCeiling(Math.max(...day.map(periodQueries)));
  const columns = day.map((period, x) => {
    let y = 100;
    const bars = stacking.flatMap((kind) => {
      const height = (period[kind] / top) * 100;
      y -= height;
      return height > 0 ? [{ kind, y: hundredths(y), height: hundredths(height) }] : [];
    });
    const counts = `${countText(periodQueries(period))} queries, ${countText(period.blocked)} blocked, ${countText(period.failed)} failed`;
    return { x, bars, title: `${when(x, day)}: ${counts}` };
  });
  return { columns, scale: [top, top / 2, 0].map(countText) };
}

export function waitsChart(day: readonly Period[]): object {
  const waits = day.map((period) => [waitQuantile(period, 0.95), waitQuantile(period, 0.5)] as const);
  const top = roundCeiling(Math.max(...waits.map(([slow = 0]) => slow)));
  const bar = (kind: string, milliseconds: number): object => {
    const height = hundredths((milliseconds / top) * 100);
    return { kind, y: hundredths(100 - height), height };
  };
  const columns = waits.flatMap(([slow, usual], x) => {
    if (slow === undefined || usual === undefined) return [];
    const title = `${when(x, day)}: half within ${waitText(usual)}, 95% within ${waitText(slow)}`;
    return [{ x, bars: [bar("slow", slow), bar("usual", usual)], title }];
  });
  return { columns, scale: [waitText(top), waitText(top / 2), "0"] };
}
