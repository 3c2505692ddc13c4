const minuteMs = 60_000;
const dayMs = 1440 * minuteMs;

/** One degree of detail. Every reading goes into each tier, and the finer a tier is, the sooner it lets go. */
export interface Tier {
  readonly table: string;
  /** The time that one row sums up, or 0 for single readings. */
  readonly widthMs: number;
  readonly keepMs: number;
}

/** The widest row. Tiers are cut only between two of these, so one tier always takes over exactly where another ends. */
export const blockMs = 360 * minuteMs;

export const singles: Tier = { table: "readings", widthMs: 0, keepMs: 7 * dayMs };
export const fiveMinutes: Tier = { table: "five_minutes", widthMs: 5 * minuteMs, keepMs: 92 * dayMs };
export const hours: Tier = { table: "hours", widthMs: 60 * minuteMs, keepMs: 5 * 366 * dayMs };
export const sixHours: Tier = { table: "six_hours", widthMs: blockMs, keepMs: Infinity };

/** Finest first. */
export const tiers: readonly Tier[] = [singles, fiveMinutes, hours, sixHours];

export const floorTo = (time: number, widthMs: number): number => Math.floor(time / widthMs) * widthMs;
