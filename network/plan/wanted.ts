import { readText } from "../../files/text.ts";
import type { Secret } from "../intent/connection.ts";
import { IntentError, type Problem } from "../intent/error.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import type { Config } from "../ios/config.ts";
import { type Outline, readOutline } from "../ios/outline.ts";
import type { Reader } from "../tree/reader.ts";
import { type Mask, replaceSecrets, secretMask, unknownSecret } from "../tree/secrets.ts";
import type { Line, Tree } from "../tree/tree.ts";
import { structuredSources } from "./sources.ts";
import { readTyped, type Typing } from "./typed.ts";

/** All the keys of an intent, as one tree. */
export interface Wanted {
  readonly tree: Tree;
  /** Whether a line of the switch goes unless the tree has it. */
  owns(line: Line, parents: readonly Line[]): boolean;
  readonly mask: Mask;
  /** The secrets that the mask finds by their values, and not by their places. */
  readonly unplaced: ReadonlySet<string>;
  /** Secrets whose values are not at hand. */
  readonly unknown: readonly string[];
  readonly warnings: string[];
  /** Adds lines that follow from all the others. */
  add(origin: Problem["path"], lines: readonly string[]): void;
}

/** What `croft` reads in place of a Pulumi secret when it works without the stack's passphrase. */
const encrypted = "[secret]";

/** Whether a line begins with these whole words. */
export function beginsWith({ text, value }: Line, starts: readonly string[] = []): boolean {
  return starts.some((start) => [text, value].some((form) => `${form} `.startsWith(`${start.trim()} `)));
}

/** Undefined for one that is not at hand. */
export function secretValue(secret: Secret): string | undefined {
  const value = typeof secret === "string" ? secret : process.env[secret.env];
  return value && value !== encrypted ? value : undefined;
}

function secretValues({ secrets = {} }: SwitchIntent, problems: Problem[]): Map<string, string> {
  const values = Object.entries(secrets).map(([name, secret]): [string, string] => {
    const value = secretValue(secret);
    if (value === undefined) return [name, unknownSecret(name)];
    if (/^[!-~](?: ?[!-~])*$/.test(value)) return [name, value];
    const what = `The secret ${name} has a line break, a stray space or a character outside ASCII`;
    problems.push({ path: ["secrets", name], what, fix: "Remove it." });
    return [name, unknownSecret(name)];
  });
  return new Map(values);
}

function fileText({ configFile, configFileText }: SwitchIntent): string | undefined {
  try {
    return configFileText ?? (configFile === undefined ? undefined : readText(configFile));
  } catch (error) {
    const what = (error as Error).message.replace(/\.$/, "");
    throw new IntentError([{ path: ["configFile"], what, fix: 'Correct "configFile".' }]);
  }
}

/** Throws an `IntentError` for lines that are no configuration, or that contradict each other. */
export function wantedTree(
  intent: SwitchIntent,
  reader: Reader,
  config: Config,
  running: Tree,
  hidden: readonly string[],
): Wanted {
  const problems: Problem[] = [];
  const warnings: string[] = [];
  const values = secretValues(intent, problems);
  const used = new Set<string>();
  const unplaced = new Set(hidden);
  const tree: Tree = new Map();
  const rivals: [Line, Line][] = [];
  const enter = (origin: Problem["path"], outline: readonly Outline[]): void =>
    reader.enter(tree, outline, { origin, shown: running, onRival: (...pair) => rivals.push(pair) });

  let shown: Set<string> | undefined;
  const typing = (path: Problem["path"]): Typing => {
    const refuse: Typing["refuse"] = (line, what, fix) => {
      const quoted = replaceSecrets(line, (secret) => (secret.startsWith("${") ? secret : "<hidden>"));
      problems.push({ path, what: `${JSON.stringify(quoted)} ${what}`, fix });
    };
    const substitute = (line: string, found: string, name: string): string => {
      if (found.startsWith("$$")) return found.slice(1);
      const value = values.get(name);
      if (value === undefined) refuse(line, `names the secret ${name}, which is not given`, 'Add it under "secrets".');
      else if (value.includes(" ") || !isWholeSecret(line, found)) unplaced.add(value);
      used.add(name);
      return value ?? found;
    };
    return {
      reader,
      refuse,
      isShown: (text) => {
        shown ??= shownLines(config);
        return shown.has(text);
      },
      withSecrets: (line) => line.replace(/\$?\$\{([\w-]+)\}/g, (found, name) => substitute(line, found, name)),
    };
  };

  const sources = structuredSources(intent, reader.platform.multicastRouting, running);
  for (const { origin, lines } of sources) enter(origin, readOutline(lines).outline);
  for (const [key, text] of [["configFile", fileText(intent)] as const, ["config", intent.config] as const]) {
    if (text === undefined) continue;
    // A failed export leaves one, and all that the file once asked for would be undone.
    if (key === "configFile" && text.trim() === "") {
      problems.push({ path: [key], what: "The configFile is empty", fix: 'If it is meant to be, put a "!" in it.' });
    }
    const outline = readTyped(text, typing([key]));
    enter([key], outline);
    for (const { text: line } of outline.filter((each) => each.text.startsWith("crypto pki certificate chain "))) {
      if (!config.stanzas.has(line)) warnings.push(`"${line}" is passed over: croft does not manage certificates.`);
    }
  }

  const mask = secretMask(values, unplaced);
  for (const [earlier, later] of rivals) {
    const other = earlier.origin?.length ? `"${earlier.origin.join(".")}"` : '"vlans" or "upnp"';
    const what = `"${mask(later.text)}" contradicts "${mask(earlier.text)}" from ${other}`;
    problems.push({ path: [...(later.origin ?? [])], what, fix: "Keep one of the two." });
  }
  if (problems.length > 0) throw new IntentError(problems);
  const owners = sources.flatMap(({ owns }) => owns ?? []);
  return {
    tree,
    mask,
    unplaced,
    warnings,
    add: (origin, lines) => enter(origin, readOutline(lines).outline),
    unknown: [...used].filter((name) => values.get(name) === unknownSecret(name)),
    owns: (line, parents) => beginsWith(line, intent.own) || owners.some((owns) => owns(line, parents)),
  };
}

function shownLines({ stanzas }: Config): Set<string> {
  const shown = new Set(stanzas.keys());
  for (const lines of stanzas.values()) for (const line of lines) shown.add(line);
  return shown;
}

/** Whether a placeholder is all of one of the line's secrets. */
function isWholeSecret(line: string, placeholder: string): boolean {
  return !replaceSecrets(line, (secret) => (secret === placeholder ? "" : secret)).includes(placeholder);
}
