/** How often each value occurs. A table has few distinct values, so this stays small however many loans there are. */
export type Tally = Map<number, number>;

export interface Box {
  readonly count: number;
  readonly quartiles: readonly [lower: number, median: number, upper: number];
  /** The farthest values within 1.5 times the box's length of it. */
  readonly whiskers: readonly [low: number, high: number];
  readonly outliers: readonly number[];
}

const sum = (values: Iterable<number>): number => Iterator.from(values).reduce((total, value) => total + value, 0);
const ascending = (values: Iterable<number>): number[] => [...values].sort((a, b) => a - b);

export function mean(values: readonly number[]): number | undefined {
  return values.length === 0 ? undefined : sum(values) / values.length;
}

/** Quartiles are interpolated between ranks, as R and NumPy do by default. */
export function boxStatistics(tally: Tally): Box | undefined {
  const values = ascending(tally.keys());
  const count = sum(tally.values());
  if (count === 0) return undefined;
  const atRank = (rank: number): number => {
    let left = rank;
    for (const value of values) {
      left -= tally.get(value) ?? 0;
      if (left < 0) return value;
    }
    throw new RangeError(`There is no rank ${rank} among ${count} values.`);
  };
  const quantile = (share: number): number => {
    const rank = share * (count - 1);
    const below = atRank(Math.floor(rank));
    return below + (atRank(Math.ceil(rank)) - below) * (rank % 1);
  };
  const [lower, upper] = [quantile(0.25), quantile(0.75)];
  const isNear = (value: number): boolean => Math.max(lower - value, value - upper) <= 1.5 * (upper - lower);
  return {
    count,
    quartiles: [lower, quantile(0.5), upper],
    whiskers: [Math.min(values.find(isNear) ?? lower, lower), Math.max(values.findLast(isNear) ?? upper, upper)],
    outliers: values.filter((value) => !isNear(value)),
  };
}

/** The area under the ROC curve: the chance that one of `these` is above one of `those`, a tie counting half. */
export function auc(these: Tally, those: Tally): number | undefined {
  let [wins, below] = [0, 0];
  for (const value of ascending(new Set([...these.keys(), ...those.keys()]))) {
    const ties = those.get(value) ?? 0;
    wins += (these.get(value) ?? 0) * (below + ties / 2);
    below += ties;
  }
  const pairs = sum(these.values()) * below;
  return pairs === 0 ? undefined : wins / pairs;
}
