import { placeOf } from "./order.ts";

/** A line's first words, or an expression that finds it. */
export type Key = string | RegExp;

const matches = (key: Key, text: string): boolean =>
  typeof key === "string" ? text.startsWith(key) && (text[key.length] ?? " ") === " " : key.test(text);

/** The headings that IOS follows with a `!` of their own. */
export const closedByBang = /^(interface|vlan|router|ip dhcp pool) /;

/**
 * A line of configuration and the lines under it. A removed line is only hidden, so that it comes back in its old
 * place and spelling, and a change followed by its inverse leaves the same text.
 */
export class Stanza {
  /** As it is printed: with its indentation and, for a banner, all of its lines. */
  raw: string;
  /** Without the indentation and trailing spaces. */
  text: string;
  /** The line that comes and goes with the stanza, after it: `!`, or `exit-address-family` and its like. */
  closer: string | undefined;
  /** An access list entry's number, which classic IOS knows and does not print. */
  sequence: number | undefined;
  readonly #isRoot: boolean;
  #hidden = false;
  #children: Stanza[] = [];

  /** With no line, the root of a configuration. */
  constructor(raw?: string) {
    this.raw = raw ?? "";
    this.text = this.raw.trim();
    this.#isRoot = raw === undefined;
  }

  get children(): Stanza[] {
    return this.#children.filter((child) => !child.#hidden);
  }

  find(key: Key): Stanza | undefined {
    return this.#children.find((child) => !child.#hidden && matches(key, child.text));
  }

  all(key: Key): Stanza[] {
    return this.#children.filter((child) => !child.#hidden && matches(key, child.text));
  }

  exactly(text: string): Stanza | undefined {
    return this.#children.find((child) => !child.#hidden && child.text === text);
  }

  /** Such a line, even if it has been removed since. */
  everHeld(key: Key): Stanza | undefined {
    return this.#children.find((child) => matches(key, child.text));
  }

  /** What follows these words on their line. */
  value(words: string): string | undefined {
    return this.find(words)?.text.slice(words.length + 1);
  }

  append(child: Stanza): void {
    this.#children.push(child);
  }

  /** Adds a line. It takes the place of the one that `key` finds, if there is or was one. */
  set(text: string, key?: Key): Stanza {
    const trimmed = text.trim();
    const same = this.#children.filter((child) => (key ? matches(key, child.text) : child.text === trimmed));
    const child = same.find((candidate) => !candidate.#hidden) ?? same[0] ?? this.#insert(text);
    if (child.text !== trimmed) child.rewrite(text);
    child.#hidden = false;
    return child;
  }

  rewrite(text: string): void {
    this.raw = /^ */.exec(this.raw)?.[0] + text;
    this.text = text.trim();
  }

  /** Makes these the only lines that `key` finds, in this order, where the first such line is or was. */
  setAll(key: Key, texts: readonly string[]): Stanza[] {
    const [first] = texts;
    if (first === undefined) {
      this.remove(key);
      return [];
    }
    const old = new Map(this.all(key).map(({ text, raw }) => [text, raw]));
    const found = this.#children.findIndex((child) => matches(key, child.text));
    const at = found < 0 ? placeOf(first, this.#children, this.text) : found;
    const indent = this.#indent();
    const lines = texts.map((text) => new Stanza(old.get(text) ?? indent + text));
    const after = this.#children.slice(at).filter((child) => !matches(key, child.text));
    this.#children = [...this.#children.slice(0, at), ...lines, ...after];
    return lines;
  }

  remove(key: Key): void {
    for (const child of this.all(key)) child.discard();
  }

  discard(): void {
    this.#hidden = true;
    for (const child of this.#children) child.discard();
  }

  /** The lines under this one, as printed. */
  print(into: string[] = []): string[] {
    for (const child of this.#children) {
      if (child.#hidden) continue;
      into.push(child.raw);
      child.print(into);
      if (child.closer !== undefined) into.push(child.closer);
    }
    return into;
  }

  #indent(): string {
    if (this.#isRoot) return "";
    const sibling = this.#children.find(({ text }) => !text.startsWith("!"));
    return sibling ? (/^ */.exec(sibling.raw)?.[0] ?? "") : `${/^ */.exec(this.raw)?.[0]} `;
  }

  #insert(text: string): Stanza {
    const indent = this.#indent();
    const child = new Stanza(indent + text);
    const closed = /^(?:(address-family)|template (peer-\w+)) /.exec(text);
    if (closed) child.closer = `${indent}exit-${closed[1] ?? closed[2]}`;
    else if (this.#isRoot && closedByBang.test(text)) child.closer = "!";
    this.#children.splice(placeOf(child.text, this.#children, this.text), 0, child);
    return child;
  }
}
