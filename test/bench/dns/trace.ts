import { seeded } from "../../support/random.ts";

/** The household lives this many times faster than the clock, and TTLs are divided by it. Tor's delays are not. */
export const speedUp = 10;
export const traceSeconds = 90;
const names = 20_000;
const ttls = [20, 60, 60, 300, 300, 300, 600, 3600, 3600, 86_400];
/** A page asks for one to five names at once. That makes some 50,000 queries a day. */
const [pagesPerSecond, mostPerPage] = [0.2, 5];

export const ttlOf = (name) => ttls[Number(/\d+/.exec(name)?.[0] ?? 0) % ttls.length]! / speedUp;

/** Names by Zipf's law, each with the millisecond at which it is asked for. */
export function makeTrace(seed) {
  const random = seeded(seed);
  let sum = 0;
  const cumulative = Array.from({ length: names }, (_, rank) => (sum += 1 / (rank + 1)));
  const gapMs = () => (-Math.log(1 - random()) * 1000) / (pagesPerSecond * speedUp);
  const trace: { at: number; name: string }[] = [];
  for (let at = gapMs(); at < traceSeconds * 1000; at += gapMs()) {
    for (let left = Math.ceil(random() * mostPerPage); left > 0; left--) {
      const drawn = random() * sum;
      // The seed shifts the names, so that the most popular has another TTL in each household.
      trace.push({ at, name: `site${seed + cumulative.findIndex((share) => share >= drawn)}.example.org` });
    }
  }
  return trace;
}
