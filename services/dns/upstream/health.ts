import { ConnectionLost } from "./connection.ts";

/** After this many failures in a row, an upstream is asked the probe. */
const failuresToDoubt = 2;

/**
 * Tells a name's failure from an upstream's. Clients choose the names, so their failures only raise a doubt, which a
 * probe settles: an upstream that can answer that is up, however many names it fails.
 */
export class Health {
  /** Why the probes failed. Any answer clears it. */
  problem: string | undefined;
  #failures = 0;
  #answers = 0;
  #lostLastProbes = false;

  get inDoubt(): boolean {
    return this.#failures >= failuresToDoubt || this.problem !== undefined;
  }

  answered(): void {
    this.#answers++;
    this.#failures = 0;
    this.#lostLastProbes = false;
    this.problem = undefined;
  }

  failed(): void {
    this.#failures++;
  }

  /** Each of `probes` resolves to its error, if it has one. Any answer while they are under way outweighs them. */
  async judge(probes: readonly Promise<Error | undefined>[]): Promise<void> {
    const answersBefore = this.#answers;
    const errors = await Promise.all(probes);
    if (this.#answers !== answersBefore || errors.includes(undefined)) return;
    // A probe may have crossed with the close of an idle connection, but hardly twice running.
    const lost = errors.every((error) => error instanceof ConnectionLost);
    if (!lost || this.#lostLastProbes) this.problem = errors[0]?.message;
    this.#lostLastProbes = lost;
  }
}
