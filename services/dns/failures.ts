import { LRUCache } from "lru-cache";
import type { Answer } from "./wire/answer.ts";
import type { Question } from "./wire/question.ts";

/** What came of asking: an answer with any response code, or the reason that there is none. */
export type Outcome = Answer | Error;

/** RFC 9520 asks for at least a second, at most five minutes, and longer as a failure recurs. */
const firstHoldMs = 2000;
const longestHoldMs = 60_000;
const mostRemembered = 10_000;

/** The questions that have just failed, so that a client which keeps asking one costs no further requests. */
export class Failures {
  readonly #held = new LRUCache<Question, { outcome: Outcome; holdMs: number; until: number }>({ max: mostRemembered });

  get(question: Question, now: number): Outcome | undefined {
    const held = this.#held.size === 0 ? undefined : this.#held.peek(question);
    return held && now < held.until ? held.outcome : undefined;
  }

  /** An outage is no fault of the name's, so it does not lengthen the hold, and its end is felt at once. */
  add(question: Question, outcome: Outcome, now: number, outage: boolean): void {
    const last = this.#held.get(question);
    const recurs = last !== undefined && !outage && now < last.until + longestHoldMs;
    const holdMs = recurs ? Math.min(last.holdMs * 2, longestHoldMs) : firstHoldMs;
    this.#held.set(question, { outcome, holdMs, until: now + holdMs });
  }

  delete(question: Question): void {
    this.#held.delete(question);
  }

  forget(chosen: (question: Question) => boolean): void {
    for (const question of [...this.#held.keys()].filter(chosen)) this.#held.delete(question);
  }
}
