import { readTemplate } from "../../files/templates.ts";
import type { Mode } from "./rule.ts";

/** The words that may come next, each with those that may follow it. */
type Words = Map<string, Words>;

let vocabulary: Words | undefined;

function learn(words: Words, [choice, ...rest]: readonly string[]): void {
  for (const word of choice?.split("|") ?? []) {
    const next = words.get(word) ?? new Map();
    words.set(word, next);
    learn(next, rest);
  }
}

function firstWords(mode: Mode): Words | undefined {
  if (vocabulary === undefined) {
    vocabulary = new Map();
    for (const row of readTemplate("ios/keywords.txt").split("\n")) learn(vocabulary, row.split(" "));
  }
  return vocabulary.get(mode);
}

export interface Completion {
  readonly text: string;
  /** How well the line fits the mode: 2 for each whole word that is known there, and 1 for each abbreviation. */
  readonly fit: number;
}

/** Completes the keywords that a line begins with, and leaves it as it is from the first word that croft does not know. */
export function complete(mode: Mode, line: string): Completion {
  const [, verb = "", command = line] = /^(no |default )(.+)/is.exec(line) ?? [];
  const words = command.split(" ");
  let choices = firstWords(mode);
  let fit = 0;
  for (const [at, typed] of words.entries()) {
    if (!choices?.size) break;
    const start = typed.toLowerCase();
    const fitting = choices.has(start) ? [start] : [...choices.keys()].filter((word) => word.startsWith(start));
    // IOS takes "console" and shows "con", so the two are one word.
    const [word] = fitting.length === 1 || fitting.every((each) => /^con(?:sole)?$/.test(each)) ? fitting : [];
    if (word !== undefined) {
      words[at] = word;
      fit += word === start ? 2 : 1;
    }
    choices = choices.get(word ?? "*");
  }
  return { text: verb.toLowerCase() + words.join(" "), fit };
}
