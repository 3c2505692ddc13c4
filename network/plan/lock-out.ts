import type { Problem } from "../intent/error.ts";
import { sviVlan } from "../ios/interface-name.ts";
import { userFinder } from "../tree/references.ts";
import { type Difference, differences, type Line, type Tree } from "../tree/tree.ts";
import { carriedVlans } from "../tree/trunk.ts";
import { quoted } from "./change.ts";
import type { Comparison } from "./comparison.ts";
import { bundleName } from "./target.ts";

export const hasRevertTimer = (tree: Tree): boolean => tree.get("archive")?.children.has("path") ?? false;

const summary = ([first, ...more]: readonly string[]): string =>
  `${first}${more.length > 0 ? `, and ${more.length} more,` : ""}`;

export const lockOutWarning = (risks: readonly string[]): string =>
  `${summary(risks)} may cut croft off. If so, the revert timer undoes the change.`;

export function lockOutProblem(risks: readonly string[]): Problem {
  return {
    path: [],
    what: `${summary(risks)} could lock croft out, and there is no revert timer to undo it`,
    fix: 'First apply "archive" with "path flash:archive" below it, by itself, and keep it on.',
  };
}

const comforts =
  /^(?:exec-timeout|logging synchronous|length|width|history|transport (?:output|preferred)|description)/;
const reaches =
  /^(?:shutdown|ip address|ip access-group|mac access-group|(?:ip )?vrf forwarding|switchport$|channel-group|encapsulation|ip verify|service-policy|speed|duplex)/;

/** The interface that has the address which croft connects to. If none has, any with an address may be the way in. */
function waysIn({ intent, running, undone }: Comparison): { names: Set<string>; certain: boolean } {
  const holders = (tree: Tree, holds: (address: string) => boolean): Set<string> => {
    const found = [...tree.values()].filter(
      ({ rule, children }) =>
        rule.opens === "interface" &&
        !children.has("shutdown") &&
        [...children.values()].some(({ text }) => text.startsWith("ip address ") && holds(text.split(" ")[2] ?? "")),
    );
    return new Set(found.map(({ key }) => key));
  };
  const names = holders(running, (address) => address === intent.host);
  return names.size > 0 ? { names, certain: true } : { names: holders(undone.base, () => true), certain: false };
}

const isTrunk = (port: Line | undefined): boolean =>
  port?.children.get("switchport mode")?.text === "switchport mode trunk";

function portVlans(port: Line | undefined): ReadonlySet<number> {
  const text = (key: string): string | undefined => port?.children.get(key)?.text;
  if (
    !port ||
    !/Ethernet|GigE|Port-channel/.test(port.key) ||
    text("shutdown") ||
    text("switchport") === "no switchport"
  )
    return new Set();
  if (isTrunk(port)) return carriedVlans(text("switchport trunk allowed vlan"));
  return new Set([Number(text("switchport access vlan")?.split(" ")[3] ?? 1)]);
}

/** The changes that may keep croft from reaching the switch, or from logging in to it. */
export function lockOutRisks(comparison: Comparison): string[] {
  const { intent, changes, unchecked, running, target, wanted } = comparison;
  const due = unchecked.filter((each) => each.due).map((each) => ({ ...each, before: undefined, after: each.line }));
  if (changes.length + due.length === 0) return [];
  const { names, certain } = waysIn(comparison);
  const vlans = new Set([...names].flatMap((name) => sviVlan(name.slice("interface ".length)) ?? []));
  const users = userFinder(target);

  const isOnPath = (heading: string): boolean => {
    const port = running.get(heading);
    const bundle = port === undefined ? "" : bundleName(port);
    // Without knowing the VLAN, every access port would count, and no port could be changed.
    return (
      names.has(heading) || names.has(bundle) || ((certain || isTrunk(port)) && !portVlans(port).isDisjointFrom(vlans))
    );
  };
  const isRisky = ({ parents: [parent], key, line, before, after }: Difference): boolean => {
    if (parent === undefined) {
      if (line.rows)
        return users(line).some(
          ({ parents: [above], line: user }) =>
            (above ?? user).rule.login || (above && reaches.test(user.key) && isOnPath(above.key)),
        );
      if (/^ip (?:route|default-gateway)(?: |$)/.test(key)) return before !== undefined;
      if (line.rule.opens === "line" || key === "control-plane") return false;
      const vlan = line.rule.kind === "vlan" && vlans.has(Number(key.slice("vlan ".length)));
      return (
        line.rule.login === true ||
        key === `username ${intent.username}` ||
        (after === undefined && (vlan || names.has(key) || key.includes("vrf")))
      );
    }
    if (parent.rule.login) return !comforts.test(key);
    if (parent.rule.kind === "vlan") return key !== "name" && vlans.has(Number(parent.key.slice("vlan ".length)));
    if (parent.rule.opens === "router") return before !== undefined;
    if (parent.rule.opens !== "interface" || !(reaches.test(key) || key.startsWith("switchport "))) return false;
    if (!isOnPath(parent.key) || (before === undefined && key.endsWith(" secondary"))) return false;
    if (!/^switchport (?:access vlan|trunk allowed vlan)/.test(key)) return !key.startsWith("switchport voice");
    return !portVlans(running.get(parent.key))
      .intersection(vlans)
      .isSubsetOf(portVlans(target.get(parent.key)));
  };
  return [...changes, ...due]
    .filter(isRisky)
    .map(({ line, parents, after }) => `${after ? "Setting" : "Removing"} ${quoted(line, parents, wanted.mask)}`);
}

/** Undoing croft's own `archive` along with a risky change would be refused for ever, so `archive` outlasts that change. */
export function keepingTimer(comparison: Comparison): Comparison {
  const { running, target, wanted, warnings } = comparison;
  const archive = running.get("archive");
  const goes = hasRevertTimer(running) && !hasRevertTimer(target) && !wanted.tree.has("archive");
  if (archive === undefined || !goes || lockOutRisks(comparison).length === 0) return comparison;
  const kept = new Map(target).set("archive", archive);
  const warning = '"archive" is left in place, because this change needs its revert timer.';
  return { ...comparison, target: kept, changes: differences(running, kept), warnings: [...warnings, warning] };
}
