import { globalOrder, interfaceOrder, type Order, placeOf } from "./order.ts";

/** A line's first words, or an expression that finds it. */
export type Key = string | RegExp;

const matches = (key: Key, text: string): boolean =>
  typeof key === "string" ? text.startsWith(key) && (text[key.length] ?? " ") === " " : key.test(text);

/**
 * A line of configuration and the lines under it. A removed line is only hidden, so that it comes back in its old
 * place and spelling, and a change followed by its inverse leaves the same text.
 */
export class Stanza {
  /** As it is printed: with its indentation and, for a banner, all of its lines. */
  raw: string;
  /** Without the indentation and trailing spaces. */
  text: string;
  /** Whether a `!` follows, which comes and goes with the stanza. */
  closed = false;
  readonly #indent: string;
  #hidden = false;
  #children: Stanza[] = [];

  /** With no line, the root of a configuration. */
  constructor(raw?: string) {
    this.raw = raw ?? "";
    this.text = this.raw.trim();
    this.#indent = raw === undefined ? "" : `${/^ */.exec(raw)?.[0]} `;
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

  /** What follows these words on their line. */
  value(words: string): string | undefined {
    return this.find(words)?.text.slice(words.length + 1);
  }

  /** Adds a line at the end, or after another. */
  append(child: Stanza, after?: Stanza): void {
    this.#children.splice(after ? this.#children.indexOf(after) + 1 : this.#children.length, 0, child);
  }

  /** Adds a line. It takes the place of the one that `key` finds, if there is or was one. */
  set(text: string, key?: Key): Stanza {
    const trimmed = text.trim();
    const same = this.#children.filter((child) => (key ? matches(key, child.text) : child.text === trimmed));
    const child = same.find((candidate) => !candidate.#hidden) ?? same[0] ?? this.#insert(text);
    if (child.text !== trimmed) [child.raw, child.text] = [this.#indent + text, trimmed];
    child.#hidden = false;
    return child;
  }

  remove(key: Key): void {
    for (const child of this.all(key)) child.discard();
  }

  discard(): void {
    this.#hidden = true;
    for (const child of this.#children) child.discard();
  }

  /** For lists whose order has a meaning. */
  replaceChildren(texts: readonly string[]): void {
    this.#children = texts.map((text) => new Stanza(this.#indent + text));
  }

  /** The lines under this one, as printed. */
  print(into: string[] = []): string[] {
    for (const child of this.#children) {
      if (child.#hidden) continue;
      into.push(child.raw);
      child.print(into);
      if (child.closed) into.push("!");
    }
    return into;
  }

  #insert(text: string): Stanza {
    const child = new Stanza(this.#indent + text);
    child.closed = this.#indent === "" && /^(interface|vlan|router) /.test(text);
    this.#children.splice(placeOf(child.text, this.#children, this.#order()), 0, child);
    return child;
  }

  #order(): Order {
    if (this.#indent === "") return globalOrder;
    return this.text.startsWith("interface ") ? interfaceOrder : [];
  }
}
