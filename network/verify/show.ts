// The short `show` commands that explain a multicast table.
import type { PimMode } from "../ios/config.ts";
import { canonicalInterface } from "../ios/interface-name.ts";
import { splitTranscript } from "../text/transcript.ts";

export interface Table<Row> {
  readonly rows: Row[];
  readonly unparsed: string[];
}

export interface Link {
  readonly interface: string;
  readonly address: string | undefined;
  readonly state: "up" | "down" | "shut" | "deleted";
}

export interface PimInterface {
  readonly interface: string;
  readonly address: string;
  readonly mode: PimMode;
  readonly neighbors: number;
  readonly designatedRouter: string;
}

export interface PimNeighbor {
  readonly interface: string;
  readonly address: string;
}

/** The one way by which the switch accepts a sender's multicast: its own way back to that sender. */
export interface ReversePath {
  readonly interface: string;
  /** The next router. A sender that is directly connected has none. */
  readonly neighbor: string | undefined;
}

export interface Membership {
  readonly group: string;
  readonly interface: string;
  /** The last host to report. IGMP does not list the others. */
  readonly reporter: string;
}

export interface RpMapping {
  readonly rp: string;
  /** The groups that it serves: a range, or else the name of an ACL. */
  readonly groups: { readonly range: string } | { readonly acl: string };
}

export interface MulticastSummary {
  readonly routing: boolean;
  /** What a sparse-dense interface does with a group that has no RP. */
  readonly fallback: "dense" | "sparse";
}

const address = String.raw`\d{1,3}(?:\.\d{1,3}){3}`;

const lastOutput = (text: string): string => splitTranscript(text).at(-1)?.output ?? "";

/** The lines under the heading. Output with no such heading is some other command's. */
function bodyOf(text: string, command: string, heading: RegExp): string[] {
  const lines = lastOutput(text)
    .split("\n")
    .map((line) => line.trim().replace(/\s+/g, " "))
    .filter(Boolean);
  const top = lines.findIndex((line) => heading.test(line));
  if (top >= 0) return lines.slice(top + 1);
  throw new Error(`The answer to "${command}" is not in a form that croft knows: ${JSON.stringify(lines[0] ?? "")}.`);
}

function tableOf<Row>(lines: string[], row: string, build: (...fields: string[]) => Row): Table<Row> {
  const pattern = new RegExp(`^${row}$`, "i");
  const table: Table<Row> = { rows: [], unparsed: [] };
  for (const line of lines) {
    const match = pattern.exec(line);
    if (match) table.rows.push(build(...match.slice(1)));
    else table.unparsed.push(line);
  }
  return table;
}

export function parseInterfaceBrief(text: string): Table<Link> {
  const lines = bodyOf(text, "show ip interface brief", /^Interface IP-Address OK\?/i);
  const row = String.raw`(\S+) (${address}|unassigned) (?:YES|NO) \S+ (up|down|administratively down|deleted) (up|down)`;
  return tableOf(lines, row, (name, own, status, protocol) => {
    const states: Record<string, Link["state"]> = { "administratively down": "shut", deleted: "deleted" };
    return {
      interface: canonicalInterface(name),
      address: /^\d/.test(own) ? own : undefined,
      state: states[status.toLowerCase()] ?? (protocol.toLowerCase() === "up" ? "up" : "down"),
    };
  });
}

const pimModes: Readonly<Record<string, PimMode>> = { S: "sparse", D: "dense", SD: "sparse-dense", P: "passive" };

export function parsePimInterfaces(text: string): Table<PimInterface> {
  const lines = bodyOf(text, "show ip pim interface", /^Mode Count Intvl/i);
  const row = String.raw`(${address}) (\S+) v\d/(SD|S|D|P)\*? (\d+) \d+(?: ?ms)? \d+ (${address})`;
  return tableOf(lines, row, (own, name, mode, neighbors, designatedRouter) => ({
    interface: canonicalInterface(name),
    address: own,
    mode: pimModes[mode.toUpperCase()] as PimMode,
    neighbors: Number(neighbors),
    designatedRouter,
  }));
}

export function parsePimNeighbors(text: string): Table<PimNeighbor> {
  const lines = bodyOf(text, "show ip pim neighbor", /^Address Prio\/Mode/i);
  return tableOf(lines, String.raw`(${address}) (\S+) \S+/\S+ v\d\b.*`, (own, name) => ({
    interface: canonicalInterface(name),
    address: own,
  }));
}

/** Reads `show ip rpf ADDRESS`. Null if the switch has no way back. */
export function parseReversePath(text: string): ReversePath | null {
  const output = lastOutput(text);
  if (/failed, no route exists/i.test(output)) return null;
  const name = /^\s*RPF interface: (\S+)/im.exec(output)?.[1];
  const [, neighbor, direct] = /^\s*RPF neighbor: .*\(([\d.]+)\)( - directly connected)?/im.exec(output) ?? [];
  if (name === undefined) throw new Error('The answer to "show ip rpf" names no RPF interface.');
  return { interface: canonicalInterface(name), neighbor: direct || neighbor === "0.0.0.0" ? undefined : neighbor };
}

export function parseIgmpGroups(text: string): Table<Membership> {
  const lines = bodyOf(text, "show ip igmp groups", /^Group Address Interface/i);
  const row = String.raw`(${address}) (\S+) \S+ \S+ (${address})(?: Ac)?`;
  return tableOf(lines, row, (group, name, reporter) => ({ group, interface: canonicalInterface(name), reporter }));
}

export function parseRpMappings(text: string): Table<RpMapping> {
  const table: Table<RpMapping> = { rows: [], unparsed: [] };
  const rpLine = new RegExp(`^RP:? (${address}) `, "i");
  let groups: RpMapping["groups"] | undefined;
  for (const line of bodyOf(text, "show ip pim rp mapping", /^PIM Group-to-RP Mappings/i)) {
    const [, denied, range] = /^Group\(s\):? (\(-\))?([\d.]+\/\d+)/i.exec(line) ?? [];
    const acl = /^Acl: ([^\s,]+)/i.exec(line)?.[1];
    const rp = rpLine.exec(`${line} `)?.[1];
    // Auto-RP marks with (-) a range that stays dense.
    if (range) groups = denied ? undefined : { range };
    else if (acl) groups = { acl };
    else if (rp && groups) table.rows.push({ rp, groups });
    else if (!rp && !/^(?:Info source:|Uptime:|This system is)/i.test(line)) table.unparsed.push(line);
  }
  return table;
}

export function parseMulticast(text: string): MulticastSummary {
  const output = lastOutput(text);
  const routing = /^\s*Multicast Routing: (enabled|disabled)/im.exec(output)?.[1];
  if (routing === undefined) throw new Error('The answer to "show ip multicast" does not say whether routing is on.');
  return {
    routing: routing.toLowerCase() === "enabled",
    fallback: /Fallback group mode: Sparse/i.test(output) ? "sparse" : "dense",
  };
}
