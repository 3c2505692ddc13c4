import { type Config, globalLines, interfacesIn, multicastRouting } from "../ios/config.ts";
import type { SwitchState } from "../ios/state.ts";

/** In the order in which they are safe to add: the boundary, for one, stands before PIM can forward anything past it. */
export const kinds = [
  "vlan",
  "vlan-name",
  "multicast-routing",
  "acl",
  "rp",
  "svi",
  "address",
  "boundary",
  "pim",
] as const;

export type Kind = (typeof kinds)[number];

/** A place in a configuration that holds one line or none, such as the PIM mode of Vlan2. */
export interface Setting {
  readonly kind: Kind;
  /** `global`, or a heading: `interface Vlan2`, `vlan 2`, `access-list 19`. */
  readonly where: string;
}

/** A setting, and the line that it should hold. */
export interface Wanted extends Setting {
  readonly line: string;
}

export interface Change extends Setting {
  readonly before: string | null;
  readonly after: string | null;
}

interface Rule {
  readonly pattern: RegExp;
  /** The line stands below its heading. */
  readonly nested?: true;
  /** The command that removes the line, where that is not "no" and the line. */
  readonly removal?: (where: string) => string;
}

export const rules: Readonly<Record<Kind, Rule>> = {
  vlan: { pattern: /^vlan \d+$/ },
  "vlan-name": { pattern: /^name /, nested: true, removal: () => "no name" },
  "multicast-routing": { pattern: multicastRouting },
  acl: { pattern: /^access-list \d+ /, removal: (where) => `no ${where}` },
  // An RP that is followed by an ACL serves other groups, and stands beside this one.
  rp: { pattern: /^ip pim rp-address [\d.]+(?: override)?$/ },
  svi: { pattern: /^interface Vlan\d+$/ },
  address: { pattern: /^ip (?:address (?!.* secondary)|unnumbered )/, nested: true },
  boundary: { pattern: /^ip multicast boundary /, nested: true },
  pim: { pattern: /^ip pim (?:passive$|(?:sparse-dense|dense|sparse)-mode)/, nested: true },
};

export const keyOf = ({ kind, where }: Setting): string => `${where}: ${kind}`;

/** What follows the keyword of a heading: `Vlan2`, `2`, `19`. */
export const subjectOf = ({ where }: Setting): string => where.slice(where.indexOf(" ") + 1);

/** Both forms of `ip multicast-routing` mean the same. */
export function sameLine({ kind }: Setting, one: string | null, other: string | null): boolean {
  return kind === "multicast-routing" ? (one === null) === (other === null) : one === other;
}

/** The line that a setting holds now. */
export function lineIn({ running, vlans }: SwitchState, setting: Setting): string | null {
  const { kind, where } = setting;
  const id = Number(subjectOf(setting));
  switch (kind) {
    case "vlan":
      return (vlans?.has(id) ?? running.stanzas.has(`interface Vlan${id}`)) ? where : null;
    case "vlan-name":
      return vlans?.get(id) === undefined ? null : `name ${vlans.get(id)}`;
    case "svi":
      return running.stanzas.has(where) ? where : null;
    case "acl":
      return aclIn(running, id);
    default: {
      const lines = where === "global" ? globalLines(running, rules[kind].pattern) : running.stanzas.get(where);
      return lines?.find((line) => rules[kind].pattern.test(line)) ?? null;
    }
  }
}

/** IOS XE prints a numbered ACL as if it were named, with sequence numbers. Both forms read alike here. */
function aclIn(config: Config, id: number): string | null {
  const classic = globalLines(config, new RegExp(`^access-list ${id} `));
  const named = config.stanzas.get(`ip access-list standard ${id}`) ?? [];
  const entries = [...classic, ...named.map((entry) => `access-list ${id} ${entry.replace(/^\d+ /, "")}`)];
  return entries.map((entry) => entry.replace(" host ", " ")).join("; ") || null;
}

/** Whether a line of a configuration is this setting's. `line` is undefined for the heading itself. */
export function owns(setting: Setting, head: string, line: string | undefined): boolean {
  const { kind, where } = setting;
  if (kind === "acl") return head.startsWith(`${where} `) || head === `ip access-list standard ${subjectOf(setting)}`;
  if (where === "global") return rules[kind].pattern.test(head);
  if (head !== where) return false;
  if (line === undefined) return !rules[kind].nested;
  return rules[kind].pattern.test(line) || (kind === "address" && line === "no ip address");
}

/** A line of the configuration that relies on a setting, and would break or vanish without it. */
export interface Dependent {
  readonly head: string;
  readonly line: string | undefined;
}

export function dependentsOf(config: Config, setting: Setting): Dependent[] {
  const subject = subjectOf(setting);
  const matching = (pattern: RegExp): Dependent[] =>
    [...config.stanzas].flatMap(([head, lines]) =>
      [undefined, ...lines].filter((line) => pattern.test(line ?? head)).map((line) => ({ head, line })),
    );
  switch (setting.kind) {
    case "vlan":
      return matching(new RegExp(`^(?:interface Vlan|switchport (?:access|voice|trunk native) vlan )${subject}$`));
    case "svi":
    case "address":
      // IOS gives a new SVI some lines of its own accord, all of which begin with "no".
      return matching(/^(?!no )/).filter(({ head, line }) => head === setting.where && line !== undefined);
    case "acl": {
      const users = "access-class(?: ipv4)?|access-group(?: [a-z-]+)?|[\\w-]*(?:list|filter|acl)|access|R[OW]|boundary";
      const matchers = "match ip [a-z-]+(?: \\d+)*|rp-address \\S+|ssm range";
      return matching(new RegExp(`(?:^| )(?:${users}|${matchers}) ${subject}(?: |$)`, "i")).filter(
        ({ head, line }) => !owns(setting, head, line),
      );
    }
    case "multicast-routing":
    case "rp":
      return interfacesIn(config)
        .filter(({ pim, vrf }) => pim !== undefined && vrf === undefined)
        .map(({ name, lines }) => ({
          head: `interface ${name}`,
          line: lines.find((line) => rules.pim.pattern.test(line)),
        }));
    default:
      return [];
  }
}

/** Names a stanza by its first two words, which stop short of any password, key or community. */
export const titleOf = (head: string): string => head.split(" ", 2).join(" ");
