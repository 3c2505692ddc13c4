import { plainName } from "../names.ts";
import type { Answer } from "../wire/answer.ts";
import { header, read16, recordType } from "../wire/format.ts";
import { nameLabels, type Question, questionType, renamed } from "../wire/question.ts";
import { readRecords, type WireRecord } from "../wire/records.ts";
import { blocks, type Form, type Rank, rank } from "./rule.ts";
import { type Match, RuleSet } from "./rule-set.ts";
import type { BlockSettings } from "./settings.ts";

/** The rule that decides a name. */
export interface Ruling extends Match {
  readonly blocks: boolean;
  /** The name that the rule fits, where that is an alias's target and not the name that was asked. */
  readonly target?: string;
}

/** By these Firefox asks whether it may turn to DoH, and Apple's devices whether they may use Private Relay. */
const canaries = ["use-application-dns.net", "mask.icloud.com", "mask-h2.icloud.com"];

function namedRules(key: string, names: readonly string[], scope: Form["scope"], ranked: Rank): Promise<RuleSet> {
  const rules = new RuleSet(key);
  const form = { before: "", after: "", scope, rank: ranked };
  rules.add({ kind: "names", names: names.flatMap((name) => plainName(name) ?? []), form }, 0);
  return rules.finish();
}

/** The rules that the settings give by name. `lasting` ones hold during a pause too. `key` is where they are written. */
export async function ownRules(key: string, settings: BlockSettings): Promise<{ lasting: RuleSet[]; deny: RuleSet }> {
  const lasting = [
    await namedRules(`${key}.allow`, settings.allow, "tree", rank.allow),
    await namedRules(`${key}.canaries`, settings.canaries ? canaries : [], "name", rank.canary),
  ];
  return { lasting, deny: await namedRules(`${key}.deny`, settings.deny, "tree", rank.deny) };
}

/** The name that a record sends its client on to, in wire form. */
function aliasTarget({ type, data }: WireRecord): string | undefined {
  if (type === recordType.cname) return data.toString("latin1");
  if ((type !== recordType.https && type !== recordType.svcb) || read16(data, 0) !== 0) return undefined;
  return data.length > 3 && data.at(-1) === 0 ? data.toString("latin1", 2) : undefined;
}

/** All the rules that hold for some clients at one time. It never changes, so an answer that has passed it stays passed. */
export class Filter {
  readonly answer: BlockSettings["answer"];
  readonly #sets: readonly RuleSet[];
  readonly #cancelled: ReadonlySet<string>;
  /** Canaries are asked for by name, so where they are all there is, no target needs a look. */
  readonly #checksTargets: boolean;

  constructor(answer: BlockSettings["answer"], lasting: readonly RuleSet[], others: readonly RuleSet[]) {
    this.answer = answer;
    this.#sets = [...lasting, ...others].filter(({ size }) => size > 0);
    this.#cancelled = new Set(others.flatMap(({ cancels }) => [...cancels]));
    this.#checksTargets = others.some(({ size }) => size > 0);
  }

  judge(question: Question): Ruling | undefined {
    const [name, type] = [nameLabels(question).join("."), questionType(question)];
    let best: Match | undefined;
    for (const set of this.#sets) best = set.match(name, type, best, this.#cancelled);
    return best && { ...best, blocks: blocks(best.rank) };
  }

  /** The ruling on the first alias in the answer that has one. So one that is allowed spares those after it. */
  judgeTargets(question: Question, { message }: Answer): Ruling | undefined {
    if (!this.#checksTargets || message.slice(header.answers, header.answers + 2) === "\0\0") return undefined;
    for (const target of readRecords(message).answers.flatMap((record) => aliasTarget(record) ?? [])) {
      const asked = renamed(question, target);
      const ruling = this.judge(asked);
      if (ruling && ruling.rank !== rank.canary) return { ...ruling, target: nameLabels(asked).join(".") };
    }
    return undefined;
  }
}
