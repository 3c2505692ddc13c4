import type { Device } from "../device.ts";
import type { Settings } from "./settings.ts";

/** Later 15.2 releases brought in the word `edge`, and IOS XE dropped it again. */
const portfastSpelling = ({ root }: Device): string =>
  root.exactly("version 15.2") ? "spanning-tree portfast edge" : "spanning-tree portfast";

export const interfaceSettings: Settings = {
  lines: [
    "description: LINE",
    "shutdown",
    "speed: (10|100|1000|2500|5000|10000|auto [LINE]|nonegotiate)",
    "duplex: (auto|full|half)",
    "(mtu|bandwidth|delay|load-interval): <1-200000000>",
    "(encapsulation|channel-protocol|source-interface): LINE",
    "spanning-tree portfast: [edge] [trunk|disable|network]",
    "spanning-tree (bpduguard|bpdufilter): (enable|disable)",
    "spanning-tree (guard|link-type|cost|port-priority): WORD",
    "spanning-tree (vlan|mst) WORD (cost|port-priority): WORD",
    "storm-control (broadcast|multicast|unicast) level: LINE",
    "storm-control action (shutdown|trap)",
    "service-policy (input|output): WORD",
    "power inline: LINE",
    "ip igmp version: <1-3>",
    "ip igmp (access-group|query-interval|query-max-response-time|max-groups|filter): WORD",
    "ip pim (dr-priority|query-interval): <0-4294967294>",
    "ip pim (bsr-border|nbma-mode|neighbor-filter|state-refresh) [LINE]",
    "ip multicast ttl-threshold: <0-255>",
    "ip helper-address ([vrf WORD|global] A.B.C.D)",
    "ip unnumbered: INTERFACE",
    "ip (mtu|tcp adjust-mss): <1-18190>",
    "ip ospf (cost|priority|network|hello-interval|dead-interval|authentication-key|message-digest-key <1-255>): LINE",
    "ip dhcp (snooping|relay|client) LINE",
    "ip arp inspection (trust|limit LINE)",
    "ip nat (inside|outside|enable)",
    `ip (authentication|device|directed-broadcast|flow|hello-interval|hold-time|local-proxy-arp|nbar|ospf|policy|rip|router
      |summary-address|verify|virtual-reassembly) [LINE]`,
    "ipv6 (address|enable|nd|ospf|dhcp|mld|eigrp) [LINE]",
    "standby <0-4095> priority: <0-255>",
    "(standby <0-4095>|logging event|snmp trap) LINE",
    "(lldp|cdp) (tlv|tlv-select|med-tlv-select) LINE",
    "mls qos (trust|cos|vlan-based|dscp-mutation) [LINE]",
  ],
  onByDefault: [
    "ip (redirects|unreachables|proxy-arp|route-cache|mroute-cache|split-horizon)",
    "(cdp enable|lldp (transmit|receive)|snmp trap link-status|logging event link-status|mop (enabled|sysid)|mdix auto)",
    "(autostate|keepalive)",
  ],
  switches: ["negotiation auto"],
  bindings: ["ip access-group", "ipv6 traffic-filter", "mac access-group"],
  hidden: ["speed auto", "duplex auto", "mtu 1500", "load-interval 300", "ip igmp version 2", "power inline auto"],
  spellings: [
    [/^spanning-tree portfast(?: edge)?(?= trunk$|$)/, portfastSpelling],
    [/(?<=^storm-control \w+ level (?:[\d.]+ )?)([\d.]+)(?= |$)/g, (_, level) => Number(level).toFixed(2)],
  ],
  others: `arp authentication auto bfd bridge-group carrier-delay channel-misconfig cts dampening dot1x flowcontrol glbp hold-queue
    host-reachability isis lacp mab media-type member pagp ppp priority-queue queue-set srr-queue stackwise-virtual standby trust
    tunnel udld vrrp zone-member`,
};
