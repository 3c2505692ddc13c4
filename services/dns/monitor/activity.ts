import type { Resolution } from "../resolver.ts";
import { dottedName, type Question } from "../wire/question.ts";

const hourMs = 3_600_000;
const mostPerHour = 2000;
const mostRecent = 12;

/** The most frequent texts of the last day. An hour with too many forgets its rarest, so counts may be a little low. */
class Tally {
  readonly #hours = new Map<number, Map<string, number>>();

  add(text: string): void {
    const hour = Math.floor(Date.now() / hourMs);
    const counts = this.#hours.get(hour) ?? new Map<string, number>();
    if (counts.size === 0) this.#forgetOld().set(hour, counts);
    if (counts.size === mostPerHour && !counts.has(text)) {
      for (const [rare] of [...counts].sort(byCount).slice(mostPerHour / 2)) counts.delete(rare);
    }
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }

  top(count: number): [text: string, count: number][] {
    const sums = new Map<string, number>();
    for (const counts of this.#forgetOld().values()) {
      for (const [text, inHour] of counts) sums.set(text, (sums.get(text) ?? 0) + inHour);
    }
    return [...sums].sort(byCount).slice(0, count);
  }

  #forgetOld(): Map<number, Map<string, number>> {
    for (const hour of this.#hours.keys()) if (hour <= Date.now() / hourMs - 24) this.#hours.delete(hour);
    return this.#hours;
  }
}

const byCount = (one: [string, number], other: [string, number]): number => other[1] - one[1];

export interface Block {
  readonly at: number;
  readonly client: string;
  readonly name: string;
  readonly list: string;
  readonly rule: string;
}

/** Who asked for what. It is fed only with `logNames`, and is kept in memory alone. */
export class Activity {
  readonly answered = new Tally();
  readonly blocked = new Tally();
  readonly clients = new Tally();
  /** The latest first, one for each client and name. */
  recentBlocks: readonly Block[] = [];

  add(client: string, question: Question, { result, ruling }: Resolution): void {
    const name = dottedName(question).replace(/(?<=.)\.$/, "");
    this.clients.add(client);
    (result === "blocked" ? this.blocked : this.answered).add(name);
    if (!ruling?.blocks) return;
    const others = this.recentBlocks.filter((block) => block.client !== client || block.name !== name);
    const { list, rule } = ruling;
    this.recentBlocks = [{ at: Date.now(), client, name, list, rule }, ...others].slice(0, mostRecent);
  }
}
