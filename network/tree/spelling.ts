import { Netmask } from "netmask";
import { canonicalInterface, parseInterfaceRange } from "../ios/interface-name.ts";
import { formatNumberList, parseNumberList, runs } from "../ios/number-list.ts";
import type { Mode } from "./rule.ts";
import { withPlainSecrets } from "./secrets.ts";

type Rewrite = readonly [pattern: RegExp, replacement: (...groups: string[]) => string];

const severities = "emergencies alerts critical errors warnings notifications informational debugging".split(" ");
const address = String.raw`\d+\.\d+\.\d+\.\d+`;
const dottedMask = (bits: string): string => new Netmask(`0.0.0.0/${bits}`).mask;

/** From what may be typed to what every release takes, and shows. */
// biome-ignore format: a table reads best with one rule on a line
const spellings: Partial<Record<Mode, readonly Rewrite[]>> = {
  global: [
    [/^interface (.+)/, (name) => `interface ${canonicalInterface(name)}`],
    [/^ip domain-(name|lookup|list)/, (word) => `ip domain ${word}`],
    [/^line console /, () => "line con "],
    [/^(logging (?:console|monitor|trap|buffered(?: \d{4,})?)) ([0-7])$/, (start, level) => `${start} ${severities[Number(level)]}`],
    [/^(clock timezone \S+ -?\d+)$/, (line) => `${line} 0`],
    [/^(snmp-server community \S+(?: view \S+)?) (r[ow])\b/, (start, access) => `${start} ${access.toUpperCase()}`],
    [/^(class-map) (\S+)$/, (start, name) => `${start} match-all ${name}`],
    [/^(route-map \S+(?: permit| deny)?)$/, (start) => (/ (?:permit|deny)$/.test(start) ? `${start} 10` : `${start} permit 10`)],
    [/^(ip dhcp excluded-address) (\S+) \2$/, (start, only) => `${start} ${only}`],
    [/^(.*(?:source-interface|trap-source|^ntp .*source)) ([a-z-]+ ?\d\S*)/i, (start, name) => `${start} ${canonicalInterface(name)}`],
    [/^(ip route (?:vrf \S+ )?\S+ \S+) ([a-z-]+ ?\d[\d/.:]*)(?= |$)/i, (start, name) => `${start} ${canonicalInterface(name)}`],
  ],
  interface: [[/^(storm-control \S+ level) ([\d. ]+)$/, (start, levels) => `${start} ${levels.replace(/\S+/g, (level) => Number(level).toFixed(2))}`]],
  line: [[/^(exec-timeout \d+)$/, (line) => `${line} 0`]],
  pool: [
    [/^((?:network|host) [\d.]+) ?\/([12]?\d|3[0-2])\b/, (start, bits) => `${start} ${dottedMask(bits)}`],
    [/^(lease \d+(?: [1-9]\d*)?)(?: 0)+$/, (start) => start],
  ],
  router: [[/^(passive-interface) (.*\d)$/, (start, name) => `${start} ${canonicalInterface(name)}`]],
};

/** Forms that differ by release and mean the same. Each is sent as it was given. */
// biome-ignore format: a table reads best with one rule on a line
const synonyms: Partial<Record<Mode, readonly Rewrite[]>> = {
  global: [
    [/^ip multicast-routing distributed$/, () => "ip multicast-routing"],
    [new RegExp(`^logging (${address})`), (host) => `logging host ${host}`],
    [/^(snmp-server community \S+)( \d+)?$/, (start, acl = "") => `${start} RO${acl}`],
    [/^spanning-tree portfast edge /, () => "spanning-tree portfast "],
    [/^((?:enable|username .*?)) algorithm-type \S+/, (start) => start],
    [/^(username \S+) privilege 1 /, (start) => `${start} `],
  ],
  interface: [[/^spanning-tree portfast edge/, () => "spanning-tree portfast"]],
};

function rewritten(text: string, rewrites: readonly Rewrite[] = []): string {
  return rewrites.reduce((line, [pattern, replacement]) => {
    const match = pattern.exec(line);
    return match === null ? line : replacement(...match.slice(1)) + line.slice(match[0].length);
  }, text);
}

/** A line, without any `no`, as it is sent. */
export function spelling(mode: Mode, text: string, verb: string): string {
  // With no number, "route-map R" opens entry 10, but its "no" removes every entry.
  return verb !== "" && /^route-map \S+$/.test(text) ? text : rewritten(text, spellings[mode]);
}

/** The same line as it is compared. */
export const meaning = (mode: Mode, text: string): string => withPlainSecrets(rewritten(text, synonyms[mode]));

/** The lines that one global line stands for. IOS groups these as it pleases, so each is compared by itself. */
export function spread(text: string): string[] {
  const [, start, list = "", end = ""] = /^((?:spanning-tree )?vlan) (\d[\d, -]*?)( [a-z].*)?$/.exec(text) ?? [];
  if (start !== undefined) return parseNumberList(list)?.map((id) => `${start} ${id}${end}`) ?? [text];
  const [, first, last] = /^line vty (\d+) (\d+)$/.exec(text) ?? [];
  if (first !== undefined) return parseNumberList(`${first}-${last}`)?.map((id) => `line vty ${id}`) ?? [text];
  const [, lead, servers] = /^(ip name-server(?: vrf \S+)?) (.+)/.exec(text) ?? [];
  if (servers !== undefined) return servers.split(" ").map((server) => `${lead} ${server}`);
  const range = text.startsWith("interface range ") && parseInterfaceRange(text.slice("interface range ".length));
  return range ? range.map((name) => `interface ${name}`) : [text];
}

/** Puts stanzas that `spread` parted, and that get the same commands, together again. */
export function gathered(stanzas: readonly string[][]): string[][] {
  const numbered = /^(line vty|(?:no )?spanning-tree vlan) (\d+)/;
  const groups = Map.groupBy(stanzas, (stanza) =>
    numbered.test(stanza[0] ?? "") ? stanza.join("\n").replace(numbered, "$1") : stanza,
  );
  return [...groups.values()].flatMap((group) => {
    const [heading = "", ...below] = group[0] ?? [];
    if (group.length === 1) return group;
    const numbers = group.map(([each = ""]) => Number(numbered.exec(each)?.[2]));
    const lists = heading.startsWith("line")
      ? runs(numbers).map(([first, last]) => (first === last ? `${first}` : `${first} ${last}`))
      : formatNumberList(numbers, 160);
    return lists.map((list) => [heading.replace(numbered, `$1 ${list}`), ...below]);
  });
}
