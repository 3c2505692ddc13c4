import { z } from "zod";
import type { Responder } from "../responder.ts";

export const periodMs = 15 * 60_000;
export const periodsPerDay = 96;

const format = 1;
/** Waits are counted in bins, each a fifth wider than the last, which reach from 1 ms to over a minute. */
const binGrowth = 1.2;
const binCount = 64;

const count = z.number().min(0);
const savedHistory = z.object({
  format: z.literal(format),
  periods: z.array(
    z.object({
      number: count,
      hit: count,
      forwarded: count,
      local: count,
      blocked: count,
      failed: count,
      waits: z.array(count).length(binCount),
    }),
  ),
});

/** A quarter of an hour's counts. Its `number` counts such periods since 1970. */
export type Period = z.output<typeof savedHistory>["periods"][number];

const kinds = ["hit", "forwarded", "local", "blocked", "failed"] as const;
export type Kind = (typeof kinds)[number];

function emptyPeriod(number: number): Period {
  return { number, hit: 0, forwarded: 0, local: 0, blocked: 0, failed: 0, waits: Array<number>(binCount).fill(0) };
}

export const periodQueries = (period: Period): number => kinds.reduce((sum, kind) => sum + period[kind], 0);

export function sumPeriods(periods: readonly Period[]): Period {
  const sum = emptyPeriod(0);
  for (const period of periods) {
    for (const kind of kinds) sum[kind] += period[kind];
    sum.waits = sum.waits.map((waits, bin) => waits + (period.waits[bin] ?? 0));
  }
  return sum;
}

/** In milliseconds, to within a tenth. Undefined if no query waited. */
export function waitQuantile({ waits }: Period, share: number): number | undefined {
  let left = Math.ceil(waits.reduce((sum, inBin) => sum + inBin) * share);
  if (left === 0) return undefined;
  let bin = 0;
  for (; left > (waits[bin] as number); bin++) left -= waits[bin] as number;
  return binGrowth ** (bin + 0.5);
}

/** The last day's counts. It holds no name and no client. */
export class History {
  readonly #results: Responder["results"];
  readonly #periods = new Map<number, Period>();
  #counted = emptyPeriod(0);

  constructor(results: Responder["results"]) {
    this.#results = results;
  }

  /** Gives the current period what has been counted since the last call. To be called many times in each. */
  sample(): void {
    const { hit, miss, stale, local, blocked, failed, overloaded } = this.#results;
    const totals = { ...this.#counted, hit, forwarded: miss + stale, local, blocked, failed: failed + overloaded };
    const period = this.#current();
    for (const kind of kinds) period[kind] += totals[kind] - this.#counted[kind];
    this.#counted = totals;
  }

  addWait(milliseconds: number): void {
    const { waits } = this.#current();
    const bin = Math.min(Math.floor(Math.log(Math.max(milliseconds, 1)) / Math.log(binGrowth)), binCount - 1);
    waits[bin] = (waits[bin] ?? 0) + 1;
  }

  /** Every period of the last day, the current one last. */
  day(): Period[] {
    this.sample();
    const first = this.#current().number - periodsPerDay + 1;
    return Array.from({ length: periodsPerDay }, (_, n) => this.#periods.get(first + n) ?? emptyPeriod(first + n));
  }

  serialise(): string {
    return JSON.stringify({ format, periods: this.day().filter((period) => periodQueries(period) > 0) });
  }

  restore(text: string): void {
    const saved = savedHistory.safeParse(JSON.parse(text));
    if (!saved.success) throw new Error("it is damaged, or from a later croft");
    for (const period of saved.data.periods) {
      const { number } = period;
      this.#periods.set(number, { ...sumPeriods([period, this.#periods.get(number) ?? emptyPeriod(0)]), number });
    }
  }

  #current(): Period {
    const number = Math.floor(Date.now() / periodMs);
    const known = this.#periods.get(number);
    if (known) return known;
    for (const old of this.#periods.keys()) if (old <= number - periodsPerDay) this.#periods.delete(old);
    const period = emptyPeriod(number);
    this.#periods.set(number, period);
    return period;
  }
}
