// How IOS treats the lines of its configuration. rule.ts says what each field means.
import type { Rule, RuleTable } from "./rule.ts";

/** Global lines go in in this order: what is named before what names it, and what guards the login last. */
export const order = {
  vrf: 10,
  vlan: 12,
  routing: 14,
  group: 18,
  acl: 20,
  rp: 24,
  classMap: 26,
  policy: 28,
  otherStanza: 30,
  otherLine: 35,
  exclusion: 36,
  pool: 38,
  route: 40,
  bundle: 45,
  freedSubnet: 48,
  interface: 50,
  namesInterface: 60,
  user: 70,
  aaaServer: 72,
  aaa: 74,
  terminal: 80,
} as const;

const description: Rule = { lines: ["description"] };

// biome-ignore format: a table reads best with one rule on a line
const global: Rule[] = [
  { lines: ["version", "boot-start-marker", "boot-end-marker", "license udi", "ntp clock-period"], unasked: true },
  { lines: ["crypto pki certificate chain", "crypto pki trustpoint TP-self-signed-\\d+", "aaa session-id common"], unasked: true },

  { lines: ["vtp (?:domain|version|pruning)"], unchecked: "cannot be undone" },
  { lines: ["aaa new-model"], unchecked: "cannot be undone", login: true, order: order.aaaServer },
  { lines: ["vtp password", "snmp-server user _", "crypto key (?:generate|import)", "key config-key", "spanning-tree vlan \\d+ root"], unchecked: "cannot be read back" },
  // Removing one entry of a numbered list removes them all, and croft reads only IP lists as lists.
  { lines: ["access-list \\d+", "macro global", "password encryption aes"], adds: true, unchecked: "cannot be undone" },

  { lines: ["vrf definition _", "ip vrf _"], order: order.vrf },
  { lines: ["vlan 1$"], kind: "vlan", opens: "vlan", order: order.vlan, permanent: true },
  { lines: ["vlan \\d+$"], kind: "vlan", opens: "vlan", order: order.vlan },
  { lines: ["vtp mode"], hidden: /server$/, disturbs: /^vtp /, order: order.vrf },
  { lines: ["ip routing"], on: ({ routesByDefault }) => routesByDefault, login: true, order: order.routing, disturbs: /^no ip (?:m?route-cache|cef)|^ip cef/ },
  { lines: ["ip multicast-routing(?: distributed)?$"], key: "ip multicast-routing", kind: "multicast-routing", removal: "line", order: order.routing },
  { lines: ["object-group _ _", "time-range _", "key chain _", "track \\d+"], order: order.group },
  { lines: ["ip access-list (?:standard|extended) _", "ipv6 access-list _$", "mac access-list extended _"], kind: "acl", order: order.acl },
  { lines: ["ip prefix-list _ seq \\d+", "ipv6 prefix-list _ seq \\d+"], removal: "line", negateFirst: true, order: order.acl },
  { lines: ["ip pim rp-address _"], kind: "rp", removal: "line", negateFirst: true, order: order.rp },
  { lines: ["class-map(?: type _(?: subscriber)?)? * _$"], removal: "line", order: order.classMap },
  { lines: ["route-map _ * \\d+"], removal: "line", order: order.policy },
  { lines: ["policy-map"], adds: true, order: order.policy },
  // Exclusions may merge where they overlap, and a subnet can have only one pool. No pool outlives its exclusions.
  { lines: ["ip dhcp excluded-address"], adds: true, order: order.exclusion, removed: "first" },
  { lines: ["ip dhcp pool _"], opens: "pool", order: order.pool, removed: order.exclusion - 1 },
  // A route is known by its prefix and next hop, and a "no" that follows a new distance might remove the new route.
  { lines: ["ip route(?: vrf _)? _ _ _(?: \\d+\\.[\\d.]+)?"], removal: "line", negateFirst: true, order: order.route },
  { lines: ["ip route", "ipv6 route"], adds: true, order: order.route },
  { lines: ["ip default-gateway"], order: order.route, login: true },

  { lines: ["interface Vlan1$"], kind: "svi", opens: "interface", order: order.interface, permanent: true },
  { lines: ["interface Vlan\\d+"], kind: "svi", opens: "interface", order: order.interface },
  { lines: ["interface \\w*(?:Ethernet|GigE|Serial)[\\d/:]+"], opens: "interface", order: order.interface, permanent: true },
  { lines: ["interface _"], opens: "interface", order: order.interface },
  // A switch runs only one BGP process.
  { lines: ["router"], adds: true, opens: "router", order: order.namesInterface, removed: "first" },

  { lines: ["username _"], negateFirst: true, order: order.user },
  { lines: ["enable (?:secret|password)(?: level \\d+)?"], order: order.user, login: true },
  { lines: ["tacacs server _", "radius server _", "tacacs-server (?:host _|key|timeout)", "radius-server (?:host _|key|timeout)"], order: order.aaaServer, login: true },
  { lines: ["aaa group server _ _", "ip (?:tacacs|radius) source-interface"], order: order.aaaServer, login: true },
  { lines: ["aaa (?:authentication|authorization|accounting) (?:commands \\d+|_) _"], removal: "line", order: order.aaa, login: true },
  { lines: ["ip ssh (?:version|time-out|authentication-retries|source-interface|dh min size|(?:server|client) algorithm _)"], order: order.aaa, login: true },
  { lines: ["aaa", "ip ssh", "login (?:block-for|quiet-mode)", "privilege", "prompt"], adds: true, order: order.aaa, login: true },
  { lines: ["line vty \\d+"], opens: "line", order: order.terminal, permanent: true, login: true },
  { lines: ["line _ _"], opens: "line", order: order.terminal, permanent: true },
  { lines: ["control-plane$"], order: order.terminal, permanent: true, login: true },
  { lines: ["redundancy$"], permanent: true },

  { lines: ["hostname", "ip domain name(?: vrf _)?", "banner _", "macro name _", "clock (?:timezone|summer-time)", "ip host _"] },
  { lines: ["snmp-server (?:location|contact|chassis-id|trap-source)", "ntp (?:source|master)", "ip (?:tftp|ftp) (?:source-interface|username|password)"] },
  { lines: ["logging (?:source-interface|facility|origin-id)", "service timestamps _", "errdisable recovery interval", "alias _ _"], hidden: /facility local7$|interval 300$/ },
  { lines: ["spanning-tree mode", "port-channel load-balance", "ip http (?:authentication|access-class)", "mac address-table aging-time(?= \\d+$)", "lldp (?:timer|holdtime)"] },
  { lines: ["spanning-tree vlan \\d+ (?:priority|hello-time|forward-time|max-age)"], hidden: /priority 32768$/ },
  { lines: ["logging (?:console|monitor|buffered)"], on: true, removal: "default", hidden: /(?:console|monitor) debugging$/ },
  { lines: ["logging trap"], on: true, removal: "default", hidden: /informational$/ },
  { lines: ["ntp (?:server|peer)(?: vrf _)?(?: ip| ipv6)? _", "snmp-server community _", "ntp authentication-key \\d+"], negateFirst: true, order: order.otherLine },
  { lines: ["logging host", "ip name-server", "snmp-server host"], adds: true, order: order.otherLine },
  { lines: ["cdp run"], on: ({ router }) => !router },
  { lines: ["ip (?:domain lookup|source-route|bootp server|igmp snooping(?: vlan \\d+)?|pim dm-fallback|dhcp (?:conflict logging|snooping information option))$"], on: true },
  { lines: ["service (?:pad|dhcp)$", "spanning-tree vlan \\d+$", "logging on$", "cdp advertise-v2$", "errdisable detect cause _$"], on: true },
  { lines: ["service password-encryption$", "lldp run$", "ip dhcp snooping$", "ipv6 unicast-routing$"] },
];

// biome-ignore format: a table reads best with one rule on a line
const inInterface: Rule[] = [
  description,
  { lines: ["switchport port-security mac-address sticky [\\da-f.]{14}"], unasked: true },
  { lines: ["auto qos", "macro apply", "access-session (?:closed|port-control)"], adds: true, unchecked: "cannot be undone" },
  // A port is shut before anything else changes, and comes up only when all else is in place.
  { lines: ["shutdown"], order: 1, removed: "last" },
  { lines: ["switchport$"], on: ({ router }) => !router, order: 5, erases: /^switchport / },
  { lines: ["vrf forwarding", "ip vrf forwarding"], removal: "line", order: 10, erases: /^ip(?:v6)? address / },
  { lines: ["switchport trunk encapsulation"], hidden: /negotiate$/, order: 12, removed: "last" },
  { lines: ["switchport (?:access|trunk native) vlan"], hidden: / 1$/, order: 14, removed: "last" },
  { lines: ["switchport trunk allowed vlan"], hidden: / all$/, order: 14, removed: "last" },
  { lines: ["switchport mode"], hidden: /dynamic auto$/, order: 16 },
  { lines: ["switchport nonegotiate"], order: 18 },
  { lines: ["ip address _ _ secondary"], adds: true, order: 22 },
  { lines: ["ip address", "ip unnumbered"], key: "ip address", kind: "address", removal: "line", order: 20 },
  { lines: ["ip access-group * (?:in|out)", "ipv6 traffic-filter * (?:in|out)", "mac access-group * in"], removal: "line", order: 19 },
  // The boundary stands before PIM can forward anything past it.
  { lines: ["ip multicast boundary *(?: in| out)?"], kind: "boundary", removal: "line", negateFirst: true, order: 26 },
  { lines: ["ip pim (?:passive|(?:sparse-dense|dense|sparse)-mode)", "ip pim$"], key: "ip pim", kind: "pim", removal: "line", order: 60 },
  { lines: ["switchport port-security$"], order: 62 },
  { lines: ["channel-group"], negateFirst: true, order: 70 },
  { lines: ["service-policy (?:input|output)"], removal: "line", negateFirst: true },
  { lines: ["speed", "duplex", "power inline(?= auto| never| static|$)"], hidden: /^\D+ auto$/ },
  { lines: ["mtu", "ip mtu"], hidden: / 1500$/ },
  { lines: ["switchport port-security (?:maximum(?= \\d+$|$)|violation|aging (?:time|type))"], hidden: /maximum 1$|violation shutdown$/ },
  { lines: ["switchport voice vlan", "storm-control _ level", "bandwidth", "delay", "load-interval", "encapsulation"], hidden: /load-interval 300$/ },
  { lines: ["spanning-tree (?:portfast|bpduguard|bpdufilter|guard|link-type|cost|port-priority)", "ip dhcp snooping limit rate"] },
  { lines: ["ip ospf (?:cost|priority|network|hello-interval|dead-interval|authentication-key)", "ip igmp (?:version|query-interval)", "ip pim (?:dr-priority|query-interval)"], hidden: /igmp version 2$/ },
  { lines: ["standby(?: \\d+)? (?:priority|timers|authentication|version|ip(?!.+ secondary))", "vrrp \\d+ priority", "tunnel (?:source|destination|mode|key)"], hidden: /priority 100$/ },
  { lines: ["ip helper-address"], adds: true },
  { lines: ["cdp enable$", "lldp (?:transmit|receive)$", "ip (?:redirects|unreachables|proxy-arp|route-cache(?: cef)?|mroute-cache|split-horizon)$"], on: true },
  { lines: ["snmp trap link-status$", "keepalive$", "mdix auto$", "mop (?:enabled|sysid)$", "autostate$"], on: true },
];

// biome-ignore format: a table reads best with one rule on a line
const inLine: Rule[] = [
  { lines: ["access-class * (?:in|out)", "ipv6 access-class * (?:in|out)"], removal: "line" },
  // "no exec-timeout" means never, and "no transport input" means none.
  { lines: ["exec-timeout", "transport (?:input|output|preferred)", "length", "width"], removal: "default", hidden: /^(?:exec-timeout 10 0|length 24|width 80)$/ },
  { lines: ["login authentication", "authorization (?:exec|commands \\d+)"], hidden: / default$/ },
  { lines: ["login"], removal: "line" },
  { lines: ["password", "privilege level", "session-timeout", "history size", "stopbits", "speed", "logging synchronous"] },
  { lines: ["exec$"], on: true },
];

// biome-ignore format: a table reads best with one rule on a line
export const rules: RuleTable = {
  global,
  interface: inInterface,
  line: inLine,
  vlan: [
    { lines: ["name"], kind: "vlan-name", hidden: /^name VLAN\d{4}$/ },
    { lines: ["state"], hidden: /active$/ },
    { lines: ["shutdown"] },
  ],
  pool: [
    { lines: ["network(?!.+ secondary)", "host"], removal: "line", order: 10 },
    { lines: ["default-router", "dns-server", "domain-name", "netbios-name-server", "next-server", "bootfile", "option \\d+"] },
    { lines: ["lease"], hidden: /^lease 1$/ },
  ],
  router: [
    { lines: ["exit-address-family", "exit-peer-policy", "exit-peer-session", "exit-af-interface", "exit-af-topology"], unasked: true },
    { lines: ["router-id", "bgp router-id", "auto-cost", "maximum-paths", "neighbor _ (?:description|password|update-source|timers)"] },
    // Removing it removes the neighbour, with all its other lines.
    { lines: ["neighbor _ remote-as"], removal: "line", order: 10 },
    { lines: ["passive-interface default"], order: 10 },
    { lines: ["network"], adds: true },
  ],
  other: [
    description,
    { lines: ["exit-address-family", "exit-vrf"], unasked: true },
    { lines: ["address-family"], adds: true, order: 20 },
    { lines: ["rd"], removal: "line", negateFirst: true, order: 10 },
    { lines: ["path", "maximum", "time-period", "key-string", "key(?! \\d+$)", "address ipv4", "set (?:local-preference|metric|weight|dscp)"] },
  ],
};

/** Things that one line defines and others use by name. Each expression captures the name. */
// biome-ignore format: a table reads best with one rule on a line
export const names: readonly { readonly defined: RegExp; readonly used: RegExp }[] = [
  { defined: /^vlan (\d+)$/, used: /^(?:interface Vlan|switchport (?:access|voice|trunk native) vlan )(\d+)$/ },
  { defined: /^(?:ip|ipv6|mac) access-list (?:\S+ )?(\S+)$/, used: /(?:^| )(?:access-class(?: ipv[46])?|access-group(?: name| peer| serve| serve-only| query-only)?|[\w-]*(?:list|filter|acl)|access|R[OW]|boundary|match ip(?:v6)? [a-z-]+|rp-address \S+|ssm range) ((?<=^match .*).+|\S+)/ },
  { defined: /^(?:vrf definition|ip vrf) (\S+)$/, used: /(?:^| )vrf (?:forwarding )?(\S+)/ },
  { defined: /^class-map .*?(\S+)$/, used: /^class (\S+)$/ },
  { defined: /^policy-map .*?(\S+)$/, used: /^service-policy .*?(\S+)$/ },
  { defined: /^route-map (\S+)/, used: / route-map (\S+)/ },
  { defined: /^interface Port-channel(\d+)$/, used: /^channel-group (\d+)/ },
  { defined: /^ip (?:multicast-routing$|pim rp-address )()/, used: /^ip pim (?:passive|\S+-mode)$()/ },
];
