// Tor's delays, fitted to the DoHoT study: a median of 268 ms, p90 of 1.2 s and p99 of 3.7 s, with 30% cache hits.
// The study does not say how much of the spread lies between circuits and how much within one; here it is about even.
import { startSocks } from "../../services/dns/rig/socks.ts";
import { seeded } from "../../support/random.ts";
import { quantile } from "./report.ts";

const medianMs = 430;
/** Standard deviations of the logarithm of a round trip. */
const [betweenCircuits, withinCircuit] = [0.65, 0.8];
/** For how long a circuit's delay holds. Bytes stay in order, so a slow spell also holds up what follows it. */
const spellMs = 500;

const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const normals = (random, count) => Array.from({ length: count }, () => normal(random));
const population = normals(seeded(), 10_000);

/**
 * A proxy on which each SOCKS user has a circuit. Most programs only ever use their first, so that one is not left to
 * luck: `rank` places it among all circuits, from 0 for the fastest to 1. Proxies with one `seed` behave alike.
 */
export function startTorModel(seed, rank) {
  const random = seeded(seed);
  const circuits = new Map();
  const onStream = (stream) => {
    if (!circuits.has(stream.user)) {
      const slowness = circuits.size === 0 ? quantile(population, rank) : normal(random);
      circuits.set(stream.user, { slowness, spells: normals(random, 1000) });
    }
    const { slowness, spells } = circuits.get(stream.user);
    const spell = () => spells[Math.floor(performance.now() / spellMs) % spells.length];
    const get = () => medianMs * Math.exp(betweenCircuits * slowness + withinCircuit * spell());
    Object.defineProperty(stream, "delayMs", { get });
  };
  return startSocks({ onStream });
}
