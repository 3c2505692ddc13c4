import { type User, userFinder } from "../tree/references.ts";
import { noRule } from "../tree/rule.ts";
import { order } from "../tree/rules.ts";
import { withoutSecrets } from "../tree/secrets.ts";
import { gathered } from "../tree/spelling.ts";
import { differences, type Line, leaf, sameLine, type Tree } from "../tree/tree.ts";
import { allowedVlans, trunkListCommands } from "../tree/trunk.ts";
import { listEdit } from "./access-list-edit.ts";

/** Commands, with their secrets. Each stanza begins in global configuration mode, and is indented by its depth. */
export interface Script {
  readonly stanzas: string[][];
  /** ACLs that could be changed only by emptying them, each with a line that relies on it. */
  readonly exposed: { readonly list: Line; readonly user: User }[];
}

interface Step {
  readonly rank: number;
  readonly stanzas: string[][];
}

/** What goes last comes out in the reverse of the order that it went in. */
const last = 1000;
const usualOrder = 50;
const namesInterface = / (?:Vlan|Port-channel|Loopback|Tunnel|\w*Ethernet|\w+GigE)\d/;

function turn({ rule, children, text }: Line, nested: boolean): number {
  if (nested) return rule.order ?? usualOrder;
  const usual = rule.order ?? (children.size > 0 ? order.otherStanza : order.otherLine);
  return rule.opens === undefined && namesInterface.test(text) ? Math.max(usual, order.namesInterface) : usual;
}

/** IOS may ignore what follows the key in a `no`, so a line that croft knows nothing of goes before any is added. */
function removalRank(line: Line, nested: boolean): number {
  const { removed = !nested && (line.rule.order !== undefined || line.children.size > 0) ? "last" : "first" } =
    line.rule;
  if (typeof removed === "number") return removed;
  if (removed === "last") return last - turn(line, nested);
  return nested ? -turn(line, nested) : turn(line, nested) - 0.5;
}

function negation({ text, key, rule }: Line): string {
  if (text.startsWith("no ")) return rule.removal === "default" ? `default ${key}` : text.slice("no ".length);
  if (rule.removal === "default") return `default ${key}`;
  return rule.adds || rule.removal === "line" || rule.kind === "acl" || !text.startsWith(key)
    ? `no ${text}`
    : `no ${key}`;
}

/** A banner is sent between two of a character that its text lacks. */
function command({ text }: Line): string {
  const [, heading, body = ""] = /^(banner \S+) \^C(.*)\^C$/s.exec(text) ?? [];
  if (heading === undefined) return text;
  const delimiter = [..."^#%@~|&$*+=;"].find((character) => !body.includes(character)) ?? "\x03";
  return `${heading} ${delimiter}${body}${delimiter}`;
}

function replacement(before: Line | undefined, after: Line): string[] {
  if (after.key === allowedVlans) return trunkListCommands(before?.text, after.text);
  const reshaped = before && withoutSecrets(`${before.value}`) !== withoutSecrets(`${after.value}`);
  const inTheWay = before && after.rule.negateFirst && reshaped;
  return [...(inTheWay ? [negation(before)] : []), command(after)];
}

/** The commands that turn one configuration into another. */
export function script(from: Tree, to: Tree): Script {
  const exposed: Script["exposed"] = [];
  const users = userFinder(from);
  const addressOf = (line: Line | undefined): Line | undefined => line?.children.get("ip address");
  const addsAddress = [...to.values()].some(
    (line) => addressOf(line) && !sameLine(addressOf(line), addressOf(from.get(line.key))),
  );

  const inside = (before: Tree, after: Tree): string[] => {
    // IOS erases some lines by itself when another changes, so those that are to stay are entered again.
    const erasers = [...before.values(), ...after.values()].filter(
      ({ key, rule }) => rule.erases && !sameLine(before.get(key), after.get(key)),
    );
    const left =
      erasers.length === 0
        ? before
        : new Map([...before].filter(([, { text }]) => !erasers.some(({ rule }) => rule.erases?.test(text))));
    return ordered(left, after, true).flatMap((stanza) => stanza.map((line) => ` ${line}`));
  };

  const removal = (line: Line, nested: boolean): Step => {
    // A deleted SVI gets its old lines back when it is next created, so it is emptied first.
    const below = line.rule.permanent || line.rule.kind === "svi" ? inside(line.children, leaf) : [];
    const gone = line.rule.permanent && !/^line vty/.test(line.key) ? [] : [[negation(line)]];
    const rank =
      addsAddress && addressOf(line)
        ? order.freedSubnet
        : line.key.startsWith("interface Port-channel")
          ? last - order.bundle
          : removalRank(line, nested);
    return { rank, stanzas: [...(below.length > 0 ? [[line.text, ...below]] : []), ...gone] };
  };

  const change = (before: Line | undefined, after: Line, nested: boolean): Step | undefined => {
    const same = sameLine(before, after);
    if (after.rows !== undefined) {
      if (same) return undefined;
      const edit = listEdit(before, after, users(after));
      if (edit.exposed) exposed.push({ list: after, user: edit.exposed });
      return { rank: turn(after, nested), stanzas: edit.stanzas };
    }
    const earlier = before?.children ?? leaf;
    const changes = earlier.size + after.children.size === 0 ? [] : differences(earlier, after.children);
    if (same && changes.length === 0) return undefined;
    const below = changes.length === 0 ? [] : inside(earlier, after.children);
    const isInterface = after.rule.opens === "interface";
    // A new interface may start shut.
    if (isInterface && before === undefined && !after.children.has("shutdown")) below.push(" no shutdown");
    const lines = same ? [after.text] : replacement(before, after);
    const stanzas = [...lines.slice(0, -1).map((line) => [line]), [...lines.slice(-1), ...below]];

    let rank = turn(after, nested);
    if (after.rule === noRule && after.text.startsWith("no ") && before !== undefined)
      rank = removalRank(before, nested);
    else if (
      after.key.startsWith("interface Port-channel") &&
      changes.some(({ key }) => /^(?:switchport|shutdown)/.test(key))
    )
      rank = order.bundle;
    else if (isInterface && addsAddress && changes.some((each) => each.key === "ip address" && each.before))
      rank = order.freedSubnet;
    else if (same && !nested && after.rule.opens !== "pool" && changes.every((each) => each.after === undefined))
      rank = last - rank;
    return { rank, stanzas };
  };

  function ordered(before: Tree, after: Tree, nested: boolean): string[][] {
    const steps: Step[] = [];
    for (const [key, line] of before) if (!after.has(key)) steps.push(removal(line, nested));
    for (const [key, line] of after) {
      const step = change(before.get(key), line, nested);
      if (step !== undefined) steps.push(step);
    }
    const { early = [], late = [] } = Object.groupBy(steps, ({ rank }) => (rank > last / 2 ? "late" : "early"));
    return [...early, ...late.reverse()].sort((one, other) => one.rank - other.rank).flatMap(({ stanzas }) => stanzas);
  }

  return { stanzas: gathered(ordered(from, to, false)), exposed };
}
