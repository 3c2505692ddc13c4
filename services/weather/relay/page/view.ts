import { fiveMinutes, hours, sixHours, type Tier } from "../../history/tiers.ts";

export const hourMs = 3_600_000;
const dayMs = 24 * hourMs;

export interface Period {
  readonly lengthMs: number;
  readonly tier: Tier;
  /** The time that one point of a line stands for, where that is longer than a row of the tier. */
  readonly pointMs?: number;
  /** The time that one bar of rain stands for. */
  readonly barMs: number;
  readonly bar: string;
  /** The label for a whole hour of local time, given as if it were UTC, if the axis marks that hour. */
  tick(time: Date): string | false;
}

const atMidnight = (time: Date): boolean => time.getUTCHours() === 0;
/** `toUTCString` gives "Tue, 22 Dec 2026 06:00:00 GMT". */
const part = (time: Date, from: number, to: number): string => time.toUTCString().slice(from, to);

export const periods: Readonly<Record<"day" | "week" | "month" | "year", Period>> = {
  day: {
    lengthMs: dayMs,
    tier: fiveMinutes,
    barMs: hourMs,
    bar: "an hour",
    tick: (time) => time.getUTCHours() % 6 === 0 && part(time, 17, 22),
  },
  week: {
    lengthMs: 7 * dayMs,
    tier: hours,
    barMs: 6 * hourMs,
    bar: "6 hours",
    tick: (time) => atMidnight(time) && part(time, 0, 3),
  },
  month: {
    lengthMs: 30 * dayMs,
    tier: hours,
    barMs: dayMs,
    bar: "a day",
    tick: (time) => atMidnight(time) && time.getUTCDay() === 1 && part(time, 5, 11).replace(/^0/, ""),
  },
  year: {
    lengthMs: 365 * dayMs,
    tier: sixHours,
    // A line through day and night would fill the plot. The band shows them.
    pointMs: dayMs,
    barMs: 5 * dayMs,
    bar: "5 days",
    tick: (time) => atMidnight(time) && time.getUTCDate() === 1 && time.getUTCMonth() % 2 === 0 && part(time, 8, 11),
  },
};

/** What the visitor has asked to see. */
export interface View {
  readonly station: string | null;
  readonly units: "metric" | "us";
  readonly period: keyof typeof periods;
}

export const periodNames: readonly View["period"][] = ["day", "week", "month", "year"];

export function readView(query: URLSearchParams): View {
  return {
    station: query.get("station"),
    units: query.get("units") === "us" ? "us" : "metric",
    period: periodNames.find((name) => name === query.get("period")) ?? "day",
  };
}

export function link({ station, units, period }: View): string {
  const query = new URLSearchParams({
    ...(station !== null && { station }),
    ...(units === "us" && { units }),
    ...(period !== "day" && { period }),
  });
  return query.size === 0 ? "./" : `./?${query}`;
}
