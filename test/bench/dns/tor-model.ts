// Tor's delays, fitted to the DoHoT study: a median of 268 ms, p90 of 1.2 s and p99 of 3.7 s, with 30% cache hits.
// The study does not say where the spread comes from, so there are two guesses, with the same spread in all.
import { startSocks } from "../../services/dns/rig/socks.ts";
import { seeded } from "../../support/random.ts";
import { quantile } from "./report.ts";

const medianMs = 430;
/**
 * Standard deviations of the logarithm of a round trip: between circuits, within each, and for all at once, as when
 * the guard or the home's own line is slow. No second circuit helps against the last.
 */
export const spreads = {
  separate: { between: 0.65, within: 0.8, shared: 0 },
  shared: { between: 0.325, within: 0.4, shared: 0.893 },
};
/** For how long a circuit's delay holds. Bytes stay in order, so a slow spell also holds up what follows it. */
const spellMs = 500;

const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const normals = (random, count) => Array.from({ length: count }, () => normal(random));
const population = normals(seeded(), 10_000);

/**
 * A proxy on which each SOCKS user has a circuit. Most programs only ever use their first, so that one is not left to
 * luck: `rank` places it among all circuits, from 0 for the fastest to 1. Proxies with one `seed` behave alike.
 */
export function startTorModel(seed, rank, { between, within, shared }) {
  const sharedSpells = normals(seeded(-seed), 1000);
  const random = seeded(seed);
  const circuits = new Map();
  const onStream = (stream) => {
    if (!circuits.has(stream.user)) {
      const slowness = circuits.size === 0 ? quantile(population, rank) : normal(random);
      circuits.set(stream.user, { slowness, spells: normals(random, 1000) });
    }
    const { slowness, spells } = circuits.get(stream.user);
    const current = (all) => all[Math.floor(performance.now() / spellMs) % all.length];
    const get = () =>
      medianMs * Math.exp(between * slowness + within * current(spells) + shared * current(sharedSpells));
    Object.defineProperty(stream, "delayMs", { get });
  };
  return startSocks({ onStream });
}
