// As much XML as UPnP devices write. Their documents are often not well formed, so nothing here is an error, and no
// document type or entity of its own is ever read.

export interface Element {
  /** Without its namespace's prefix. */
  readonly name: string;
  /** The opening tag's attributes, as written. */
  readonly attributes: string;
  readonly children: Element[];
  text: string;
}

const deepest = 64;
const entities: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
// Each kind of token may run to the end of the text, so that no failed match is tried again further on.
const token = /<!\[CDATA\[(.*?)(?:\]\]>|$)|<!--.*?(?:-->|$)|<(\/?)([^\s<>/]*)([^<>]*)>?|([^<]+)/gs;

export function parseXml(source: string): Element {
  const root: Element = { name: "", attributes: "", children: [], text: "" };
  const open = [root];
  for (const [, literal, closing, tag = "", attributes = "", text] of source.matchAll(token)) {
    const parent = open.at(-1) ?? root;
    const name = tag.slice(tag.indexOf(":") + 1);
    if (literal !== undefined || text !== undefined) parent.text += literal ?? unescaped(text ?? "");
    else if (closing) {
      const at = open.findLastIndex((element) => element.name === name);
      if (at > 0) open.length = at;
    } else if (/^\w/.test(name)) {
      const element: Element = { name, attributes, children: [], text: "" };
      parent.children.push(element);
      if (!attributes.endsWith("/") && open.length < deepest) open.push(element);
    }
  }
  return root;
}

function unescaped(text: string): string {
  return text.replace(/&(?:([a-z]{2,4})|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (whole, name?: string, number?: string) => {
    if (name !== undefined) return entities[name] ?? whole;
    const point = Number(`0${number}`);
    return point <= 0x10ffff ? String.fromCodePoint(point) : whole;
  });
}

/** Every element of this name, at any depth, in the order of the document. */
export function descendants({ children }: Element, name: string): Element[] {
  return children.flatMap((child) =>
    child.name === name ? [child, ...descendants(child, name)] : descendants(child, name),
  );
}

/** The text of the first such element, or nothing. */
export function textIn(element: Element, name: string): string {
  return descendants(element, name)[0]?.text.trim() ?? "";
}

export function attribute({ attributes }: Element, name: string): string | undefined {
  const value = new RegExp(`\\s${name}\\s{0,8}=\\s{0,8}(["'])(.*?)\\1`).exec(attributes)?.[2];
  return value === undefined ? undefined : unescaped(value);
}
