import { Document, isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, type YAMLError } from "yaml";
import { inputName, readDecoded } from "../../files/text.ts";
import type { Locate, Path } from "./problems.ts";

export interface YamlFile {
  readonly data: unknown;
  readonly locate: Locate;
}

/** Several times what a thousand switches take. */
const maxCharacters = 2_000_000;

const titleFix = 'If this line is a title or a note, start it with "#".';

const fixes: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "Indent with spaces.",
  DUPLICATE_KEY: "Remove one of the two.",
  MULTILINE_IMPLICIT_KEY: titleFix,
  RESOURCE_EXHAUSTION: "It is nested too deeply.",
};

function keyOffset(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    const anchor = pair?.key ?? (isSeq(node) && typeof step === "number" ? node.items[step] : undefined);
    if (!isNode(anchor)) break;
    offset = anchor.range?.[0] ?? offset;
    node = pair ? pair.value : anchor;
  }
  return offset;
}

/** What comes along with text from a page or a message. The parser trips on it only some lines later, if at all. */
function leftover(text: string): { line: number; cause: string; fix: string } | undefined {
  const lines = text.split("\n");
  const first = lines.findIndex((line) => !/^\s*(#|$)/.test(line));
  const isTitle = /^[\p{L}\d][^:]*$/u.test(lines[first] ?? "");
  const found = [
    { line: lines.findIndex((line) => line.startsWith("```")), cause: "a Markdown fence", fix: "Remove both fences." },
    { line: isTitle ? first : -1, cause: "text with no key", fix: titleFix },
    {
      line: lines.findIndex((line) => /^ *(-|[\w:]+:)?\u00a0/.test(line)),
      cause: "a no-break space",
      fix: "Type ordinary spaces in this line.",
    },
  ].find(({ line }) => line >= 0);
  return found && { ...found, line: found.line + 1 };
}

export function parseYaml(text: string, name: string): YamlFile {
  if (text.length > maxCharacters)
    throw new Error(`${name} is longer than 2 million characters. Split the site in two.`);
  const stray = leftover(text);
  if (stray) throw new Error(`${name}:${stray.line}: this is not YAML (${stray.cause}). ${stray.fix}`);
  const lineCounter = new LineCounter();
  // A "pretty" error quotes the line, which may hold a password.
  const documents = parseAllDocuments(text, { lineCounter, merge: true, prettyErrors: false, logLevel: "silent" });
  const [document = new Document(null), ...later] = documents;
  const at = (offset: number): string => `${name}:${Math.max(1, lineCounter.linePos(offset).line)}`;

  const [error] = document.errors;
  if (error !== undefined) {
    const cause = error.message.replace(/[:;] .*|\.$/s, "");
    const fix = fixes[error.code] ?? "Check the indentation and the quotes there.";
    throw new Error(`${at(error.pos[0])}: this is not YAML (${cause}). ${fix}`);
  }
  const second = later.find(({ contents }) => !isScalar(contents) || contents.value !== null);
  if (second !== undefined) {
    throw new Error(
      `${at(second.range[0])}: a second YAML document begins here, and would be passed over. Remove the "---" line, or what follows it.`,
    );
  }
  try {
    return { data: document.toJS({ maxAliasCount: 10_000 }), locate: (path) => at(keyOffset(document, path)) };
  } catch {
    throw new Error(
      `${name}: an alias (*name) has no anchor, or expands too often. Put a value that starts with * in quotes.`,
    );
  }
}

export function readYaml(file: string, name = inputName(file)): YamlFile {
  const { text, guessed } = readDecoded(file);
  const yaml = parseYaml(text, name);
  // A wrong guess at the code page does a comment no harm, but it would change a password or a path.
  if (guessed && /\P{ASCII}/u.test(JSON.stringify(yaml.data))) {
    throw new Error(`${name} is not in UTF-8, so its accented letters are in doubt. Save it again as UTF-8.`);
  }
  return yaml;
}
