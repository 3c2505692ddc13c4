import type { Device } from "../device.ts";
import type { Settings } from "./settings.ts";

/** IOS XE writes `ip domain name`, and older switches `ip domain-name`. Each takes both. */
function domainSpelling({ root, profile }: Device, word = ""): string {
  const loaded = root.everHeld(/^(no )?ip domain[ -](name|lookup)/)?.text;
  return `ip domain${(loaded ? loaded.includes("domain-") : !profile.xe) ? "-" : " "}${word}`;
}

const severities = "emergencies alerts critical errors warnings notifications informational debugging".split(" ");
const severity = `(<0-7>|${severities.join("|")})`;

export const globalSettings: Settings = {
  lines: [
    "(ip domain-name|ip domain name): WORD",
    "ip (domain-list|domain list) WORD",
    "ip default-gateway: A.B.C.D",
    "ip route LINE",
    "ip host WORD: LINE",
    "ip ssh version: <1-2>",
    "ip ssh (time-out|authentication-retries): <0-120>",
    "ip (ssh|ftp|tftp|tacacs|radius) source-interface: INTERFACE",
    "ip ftp (username|password): LINE",
    "ip http authentication: LINE",
    "ip igmp snooping querier",
    "ip igmp snooping (querier|vlan) LINE",
    "ip pim (vrf|ssm|autorp|bsr-candidate|rp-candidate|send-rp-announce|send-rp-discovery|register-source|spt-threshold) LINE",
    "ip multicast-routing vrf LINE",
    "ip prefix-list WORD seq <1-4294967294>: LINE",
    "ip access-list (log-update|logging|persistent) [LINE]",
    `ip (arp|as-path|bgp-community|community-list|device|dhcp|dns|finger|flow-export|forward-protocol|ftp|http|local|mroute
      |msdp|nat|prefix-list|radius|scp|sla|ssh|tacacs|tcp|tftp) [LINE]`,
    "vtp mode: (client|off|server|transparent)",
    "vtp (domain|version): WORD",
    "vlan (internal|dot1q|filter|group) LINE",
    "prompt: WORD",
    "clock (timezone|summer-time): LINE",
    "file prompt: (alert|noisy|quiet)",
    "logging [host] A.B.C.D: [LINE]",
    "logging host LINE",
    "logging (buffered|facility|origin-id|history): [LINE]",
    "logging source-interface: INTERFACE [LINE]",
    "ntp (server|peer) [vrf WORD] WORD: [LINE]",
    "ntp source: INTERFACE",
    "snmp-server (location|contact|chassis-id): LINE",
    "snmp-server community WORD: [LINE]",
    "snmp-server trap-source: INTERFACE",
    "snmp-server (host|enable|group|view) LINE",
    "(tacacs-server|radius-server) key: LINE",
    "aaa (authentication (login|enable|dot1x)|(authorization|accounting) (exec|network|commands <0-15>)) WORD: LINE",
    "spanning-tree mode: (mst|pvst|rapid-pvst)",
    "service timestamps (debug|log): [LINE]",
    "service (compress-config|tcp-keepalives-in|tcp-keepalives-out|sequence-numbers)",
    "errdisable recovery interval: <30-86400>",
    "alias WORD WORD: LINE",
    "system mtu: LINE",
    "lldp run",
    `(aaa (authentication|authorization|accounting)|crypto (pki|key)|errdisable recovery|event manager|ip prefix-list WORD
      |spanning-tree mst) LINE`,
  ],
  onByDefault: [
    "ip pim dm-fallback",
    "(ip domain-lookup|ip domain lookup)",
    "ip (igmp snooping|source-route|classless|subnet-zero|bootp server)",
    `logging (console|monitor|trap): [${severity}]`,
    "service (pad|dhcp)",
    "cdp run",
    "spanning-tree vlan WORD",
  ],
  switches: ["ip http (server|secure-server)", "(ip|ipv6) cef"],
  hidden: [
    "logging trap informational",
    "logging console debugging",
    "logging monitor debugging",
    "logging facility local7",
    "file prompt alert",
    "ip ssh time-out 120",
    "ip ssh authentication-retries 3",
    "errdisable recovery interval 300",
  ],
  spellings: [
    [/^ip domain[ -](name|lookup|list)/, domainSpelling],
    [/^logging (?=[\d.]+( |$))/, "logging host "],
    [
      /(?<=^logging (?:console|monitor|trap|buffered(?: \d{4,})?) )([0-7])$/,
      (_, level) => severities[Number(level)] ?? "",
    ],
    [/^clock timezone \S+ -?\d+$/, "$& 0"],
    [/(?<=^snmp-server community \S+ (?:view \S+ )?)(ro|rw)\b/, (_, access = "") => access.toUpperCase()],
  ],
  others: `aaa access-session alias arp authentication auto boot bridge cdp clock crypto cts device-sensor device-tracking
    diagnostic dot1x epm errdisable event exception fhrp file hw-module iox ipv6 key l2vpn lacp license lldp logging login mac
    macro memory mls monitor mpls multilink netconf netconf-yang network-policy ntp parser password platform port-channel
    power privilege qos radius-server restconf scheduler sdm security service snmp snmp-server spanning-tree stack-mac
    subscriber switch system table-map tacacs-server track udld version vstack vtp wsma`,
};
