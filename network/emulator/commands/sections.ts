import { agrees, type Commands, type Context, enter, targetStanzas } from "./context.ts";
import { poolCommands } from "./dhcp.ts";
import { type Settings, settings } from "./settings.ts";
import { certificateCommands } from "./text-blocks.ts";

/** A kind of stanza. It takes any line that no mode around it knows, so `settings` lists only what needs a rule. */
interface Section {
  /** The pattern of its heading. */
  readonly heading: string;
  /** The modes in which the heading is typed. @default ["config"] */
  readonly within?: readonly string[];
  readonly settings?: Settings;
  readonly commands?: Commands;
  /** The heading as it is printed, with what was left out of it. */
  readonly complete?: (typed: string) => string;
  /** The part of a heading that tells it from the others. */
  readonly identity?: (heading: string) => string;
  /** Asked before it is removed. */
  readonly warning?: string;
}

const described: Settings = { lines: ["description: LINE"] };

const routing: Settings = {
  lines: [
    "(router-id|bgp router-id|eigrp router-id|auto-cost|maximum-paths|default-metric|default-information originate): [LINE]",
    "neighbor WORD (remote-as|description|update-source|password): LINE",
    "(neighbor WORD|bgp default) LINE",
    "passive-interface default",
    "version: <1-2>",
  ],
  onByDefault: ["bgp default ipv4-unicast"],
  others: "area bgp distance distribute-list network redistribute timers",
};

/** Under `passive-interface default`, it is the exceptions that are printed. */
const passiveInterfaces: Commands = {
  "[no] passive-interface INTERFACE": (context, { words, negated }) => {
    for (const process of targetStanzas(context)) {
      const inverted = process.exactly("passive-interface default") !== undefined;
      const line = `${inverted ? "no " : ""}${words.join(" ")}`;
      if (negated === inverted) process.set(line);
      else process.remove(line);
    }
  },
};

const vrfSettings: Settings = { lines: ["(description|rd): LINE"], others: "route-target" };
const server: Settings = { lines: ["(address|key|timeout|port): LINE"] };

/** By the name that the prompt gives the mode. */
export const sections: Readonly<Record<string, Section>> = {
  "dhcp-config": { heading: "ip dhcp pool WORD", commands: poolCommands },
  "config-archive": {
    heading: "archive",
    settings: {
      lines: ["path: WORD", "maximum: <1-14>", "write-memory", "time-period: <1-525600>"],
      hidden: ["maximum 10"],
    },
  },
  "config-archive-log-cfg": {
    heading: "log config",
    within: ["config-archive"],
    settings: { lines: ["logging enable", "logging size: <1-1000>", "notify syslog: [LINE]", "hidekeys"] },
  },
  "config-router": {
    heading: "router (rip|isis [WORD]|(bgp|eigrp|ospfv3) WORD|ospf <1-65535> [vrf WORD])",
    settings: routing,
    commands: passiveInterfaces,
  },
  "config-router-af": {
    heading: "address-family LINE",
    within: ["config-router"],
    settings: routing,
    commands: passiveInterfaces,
  },
  "config-router-ptmp": {
    heading: "template (peer-policy|peer-session) WORD",
    within: ["config-router"],
    settings: { lines: ["(description|remote-as|update-source|password): LINE"] },
  },
  "config-vrf": { heading: "(vrf definition|ip vrf) WORD", settings: vrfSettings },
  "config-vrf-af": {
    heading: "address-family (ipv4|ipv6)",
    within: ["config-vrf"],
    settings: { others: "route-target" },
  },
  "config-cmap": {
    heading: "class-map [type WORD [subscriber]] [match-all|match-any] WORD",
    settings: { ...described, others: "match" },
    complete: (typed) => typed.replace(/^class-map (?=\S+$)/, "class-map match-all "),
    identity: (heading) => heading.replace(/ match-a\w+/, ""),
  },
  "config-pmap": { heading: "policy-map LINE", settings: described },
  "config-pmap-c": {
    heading: "class WORD",
    within: ["config-pmap"],
    settings: { lines: ["(police|bandwidth|priority|shape|service-policy|set WORD): [LINE]"] },
  },
  "config-route-map": {
    heading: "route-map WORD [(permit|deny) [<0-65535>]]",
    settings: { lines: ["(description|set (metric|local-preference|weight|tag)): LINE"], others: "match set" },
    complete: (typed) => typed.replace(/^route-map \S+$/, "$& permit").replace(/ (permit|deny)$/, "$& 10"),
    identity: (heading) => heading.replace(/ (permit|deny)/, ""),
  },
  "config-keychain": { heading: "key chain WORD" },
  "config-keychain-key": {
    heading: "key <0-2147483647>",
    within: ["config-keychain"],
    settings: { lines: ["(key-string|cryptographic-algorithm): LINE"] },
  },
  "config-server-tacacs": { heading: "tacacs server WORD", settings: server },
  "config-radius-server": { heading: "radius server WORD", settings: server },
  "config-sg": {
    heading: "aaa group server (tacacs+|radius) WORD",
    settings: { lines: ["server LINE", "server-private LINE", "ip (vrf|tacacs|radius): LINE"] },
  },
  "config-locsvr-da-radius": { heading: "aaa server radius dynamic-author" },
  "ca-trustpoint": {
    heading: "crypto pki trustpoint WORD",
    settings: { lines: ["(enrollment|subject-name|revocation-check|rsakeypair): LINE"] },
    warning:
      "% Removing an enrolled trustpoint will destroy all certificates\n received from the related Certificate Authority.\n\nAre you sure you want to do this? [yes/no]: ",
  },
  "config-cert-chain": {
    heading: "crypto pki certificate chain WORD",
    commands: certificateCommands,
    warning: "This will remove all certificates for the trustpoint\nAre you sure you want to do this? [yes/no]: ",
  },
  "config-ipv6-acl": { heading: "ipv6 access-list WORD", settings: { lines: ["sequence <1-4294967295>: LINE"] } },
  "config-ext-macl": { heading: "mac access-list extended WORD" },
  "config-network-group": {
    heading: "object-group (network|service) WORD",
    settings: { ...described, others: "host" },
  },
  "config-mst": { heading: "spanning-tree mst configuration", settings: { lines: ["(name|revision): WORD"] } },
  "config-vlan-config": { heading: "vlan configuration WORD" },
  "config-access-map": { heading: "vlan access-map LINE" },
  "config-cp": { heading: "control-plane", settings: { lines: ["service-policy (input|output): WORD"] } },
  "config-red": { heading: "redundancy", settings: { lines: ["mode: WORD"] } },
  "cfg-call-home": { heading: "call-home", settings: { lines: ["contact-email-addr: WORD"] } },
  "cfg-call-home-profile": {
    heading: "profile WORD",
    within: ["cfg-call-home"],
    settings: { others: "active destination" },
  },
  "config-xcvr-type": { heading: "transceiver type all", settings: { others: "monitoring" } },
  "config-flow": { heading: "flow (record|exporter|monitor) WORD", settings: { ...described, others: "match" } },
  "config-ip-sla": { heading: "ip sla <1-2147483647>" },
  "config-applet": { heading: "event manager applet LINE", settings: { others: "action event" } },
  "config-time-range": { heading: "time-range WORD" },
};

async function remove(context: Context, section: Section, typed: string): Promise<void> {
  const { identity = (heading) => heading, warning } = section;
  const [parent] = targetStanzas(context);
  // `no route-map NAME` takes all of its clauses.
  const found = parent?.children.filter(({ text }) => `${identity(text)} `.startsWith(`${identity(typed)} `)) ?? [];
  if (found.length > 0 && warning && !(await agrees(context, warning))) return;
  for (const stanza of found) stanza.discard();
}

function open(context: Context, mode: string, section: Section, typed: string): string | undefined {
  const { complete = (heading) => heading, identity = (heading) => heading } = section;
  const [parent] = targetStanzas(context);
  const running = typed.startsWith("router bgp ") && parent?.value("router bgp");
  if (running && typed !== `router bgp ${running}`) return `BGP is already running; AS is ${running}`;
  const existing = parent?.children.find(({ text }) => identity(text) === identity(complete(typed)));
  const heading = existing && complete(typed) !== typed ? existing.text : complete(typed);
  parent?.set(heading, existing?.text === heading ? undefined : existing?.text);
  enter(context, mode, heading);
  return undefined;
}

/** The headings that can be typed in a mode. */
export function headingCommands(outer: string): Commands {
  const inner = Object.entries(sections).filter(([, { within = ["config"] }]) => within.includes(outer));
  return Object.fromEntries(
    inner.map(([mode, section]): [string, Commands[string]] => [
      `[no] ${section.heading}`,
      (context, { words, negated }) =>
        negated ? remove(context, section, words.join(" ")) : open(context, mode, section, words.join(" ")),
    ]),
  );
}

export function sectionCommands(mode: string): Commands {
  const section = sections[mode];
  return { ...settings(section?.settings ?? {}), ...section?.commands, ...headingCommands(mode) };
}
