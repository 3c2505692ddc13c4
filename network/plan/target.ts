import type { Reader } from "../tree/reader.ts";
import { hasUnknownSecret } from "../tree/secrets.ts";
import {
  copyTree,
  type Difference,
  differences,
  type Line,
  leaf,
  meets,
  put,
  sameLine,
  type Tree,
} from "../tree/tree.ts";
import type { Wanted } from "./wanted.ts";

/** The configuration that a switch should have: its own lines, with the intent's merged in and what follows from them. */
export function targetTree(base: Tree, wanted: Wanted, reader: Reader, knowsVlans: boolean): Tree {
  const target = copyTree(merged(base, wanted.tree, wanted, []));
  for (const [key, line] of [...target]) {
    const earlier = base.get(key)?.children ?? leaf;
    if (line.rule.opens !== "interface" || !wanted.tree.has(key)) continue;
    const changed = differences(earlier, line.children);
    for (const effect of changed.length > 0 ? effects : [])
      effect({ target, base, wanted: wanted.tree, reader, knowsVlans, port: line, changed });
  }
  return target;
}

function merged(shown: Tree, asked: Tree, wanted: Wanted, parents: readonly Line[]): Tree {
  const target = new Map(shown);
  const named = new Set<string>();
  for (const line of asked.values()) {
    // A community is known by its secret, so without that, any line of the same shape stands for it.
    const alike = hasUnknownSecret(line.key)
      ? [...shown.values()].find((each) => !named.has(each.key) && sameLine(each, line))
      : undefined;
    const actual = alike ?? shown.get(line.key);
    named.add(actual?.key ?? line.key);
    if (line.value === null) {
      if (actual !== undefined && !namesAnotherValue(line, actual)) target.delete(line.key);
      if (line.text === "no ip address") removeMatching(target, /^ip address .* secondary$/, asked);
    } else if (line.text.startsWith("no ") && actual?.children.size) target.delete(line.key);
    else if (actual !== undefined || !meets(actual, line) || line.children.size > 0) {
      const below = actual?.children ?? leaf;
      const children =
        below.size + line.children.size === 0 ? leaf : merged(below, line.children, wanted, [...parents, line]);
      const kept = actual !== undefined && sameLine(actual, line) ? actual : line;
      target.set(kept.key, children === kept.children ? kept : { ...kept, children });
    }
  }
  for (const line of shown.values()) if (!named.has(line.key) && wanted.owns(line, parents)) target.delete(line.key);
  for (const line of parents.length === 0 ? shown.values() : []) {
    if (line.rule.permanent && !target.has(line.key)) target.set(line.key, { ...line, children: leaf });
  }
  return target;
}

/** `no switchport access vlan 5` asks nothing of a port that is in VLAN 7. */
function namesAnotherValue({ text, key }: Line, actual: Line): boolean {
  const positive = /^no (.*)/s.exec(text)?.[1];
  const { kind, negateFirst, adds } = actual.rule;
  const keySaysAll =
    adds || negateFirst || kind === "acl" || kind === "multicast-routing" || key.startsWith("class-map ");
  if (positive === undefined || positive === key || keySaysAll) return false;
  return ![actual.text, actual.value].some((form) => `${form} `.startsWith(`${positive} `));
}

function removeMatching(tree: Tree, pattern: RegExp, asked: Tree | undefined): void {
  for (const [key, { text }] of tree) if (pattern.test(text) && !asked?.get(key)?.value) tree.delete(key);
}

interface Situation {
  readonly target: Tree;
  readonly base: Tree;
  readonly wanted: Tree;
  readonly reader: Reader;
  readonly knowsVlans: boolean;
  /** An interface that the intent names, as the target has it, and the changes in it. */
  readonly port: Line;
  readonly changed: Difference[];
}

/** IOS keeps these lines alike on a port-channel and its members. */
export const isShared = (text: string): boolean => /^(?:no )?(?:switchport(?! port-security)|shutdown$)/.test(text);
export const bundleName = ({ children }: Line): string =>
  `interface Port-channel${children.get("channel-group")?.text.split(" ")[1]}`;

/**
 * What IOS does of its own accord, or needs first, when an interface changes. Each goes into the target, so the plan
 * shows it, sends it and can undo it, whether or not this release would have done it unasked.
 */
const effects: readonly ((situation: Situation) => void)[] = [
  function changeOfLayer({ port, changed, wanted }): void {
    const change = changed.find(({ key }) => key === "switchport");
    if (change === undefined) return;
    const routed = (change.after?.text ?? `no ${change.before?.text}`) === "no switchport";
    const lost = routed
      ? /^(?:switchport|spanning-tree) /
      : /^(?:no )?(?:ip(?:v6)? (?!dhcp|arp|access-group|verify)|vrf |standby )/;
    removeMatching(port.children, lost, wanted.get(port.key)?.children);
  },

  function encapsulation({ port, changed, reader }): void {
    const [dot1q] = reader.lines("interface", "switchport trunk encapsulation dot1q");
    const becomesTrunk = changed.some(({ after }) => after?.value === "switchport mode trunk");
    if (!dot1q || !becomesTrunk || !reader.platform.trunkEncapsulation || port.children.has(dot1q.key)) return;
    port.children.set(dot1q.key, dot1q);
    changed.push({ parents: [], key: dot1q.key, before: undefined, after: dot1q, line: dot1q });
  },

  function missingVlan({ target, changed, reader, knowsVlans }): void {
    for (const { after } of knowsVlans ? changed : []) {
      const [, id] = /^switchport (?:access|voice) vlan (\d+)$/.exec(after?.text ?? "") ?? [];
      const [vlan] = id === undefined ? [] : reader.lines("global", `vlan ${id}`);
      if (vlan !== undefined && !target.has(vlan.key)) target.set(vlan.key, vlan);
    }
  },

  function newBundle({ target, port, changed, reader }): void {
    const [bundle] = changed.some(({ key, after }) => key === "channel-group" && after)
      ? reader.lines("global", bundleName(port))
      : [];
    if (bundle === undefined || target.has(bundle.key)) return;
    const shared = [...port.children].filter(([key, { text }]) => isShared(text) && key !== "shutdown");
    target.set(bundle.key, { ...bundle, children: new Map(shared) });
  },

  function members({ target, base, wanted, port, changed }): void {
    const shared = changed.filter(({ line }) => isShared(line.text));
    if (!port.key.startsWith("interface Port-channel") || shared.length === 0) return;
    for (const member of target.values()) {
      if (!member.children.has("channel-group") || bundleName(member) !== port.key || !base.has(member.key)) continue;
      for (const { key, after } of shared) {
        if (!wanted.get(member.key)?.children.has(key)) put(target, { parents: [member], key }, after);
      }
    }
  },
];
