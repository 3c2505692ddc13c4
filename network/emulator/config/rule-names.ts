// The names that IOS prints in place of numbers, from the command reference for `permit (IP)`.

/** `www 80, bgp 179` */
const numbersByName = (text: string): ReadonlyMap<string, string> =>
  new Map(text.split(/,\s+/).map((pair) => [pair.slice(0, pair.indexOf(" ")), pair.slice(pair.indexOf(" ") + 1)]));

/** Where two names have one number, the first is the one that is printed. */
export const ruleNames = {
  protocol: numbersByName(
    "icmp 1, igmp 2, ipinip 4, tcp 6, udp 17, gre 47, esp 50, ahp 51, eigrp 88, ospf 89, nos 94, pim 103, pcp 108",
  ),
  tcp: numbersByName(`echo 7, discard 9, daytime 13, chargen 19, ftp-data 20, ftp 21, telnet 23, smtp 25, time 37,
    whois 43, tacacs 49, domain 53, gopher 70, finger 79, www 80, hostname 101, pop2 109, pop3 110, sunrpc 111,
    ident 113, nntp 119, msrpc 135, bgp 179, irc 194, pim-auto-rp 496, exec 512, login 513, cmd 514, syslog 514,
    lpd 515, talk 517, uucp 540, klogin 543, kshell 544`),
  udp: numbersByName(`echo 7, discard 9, time 37, nameserver 42, tacacs 49, domain 53, bootps 67, bootpc 68, tftp 69,
    sunrpc 111, ntp 123, netbios-ns 137, netbios-dgm 138, netbios-ss 139, snmp 161, snmptrap 162, xdmcp 177, dnsix 195,
    mobile-ip 434, pim-auto-rp 496, isakmp 500, biff 512, who 513, syslog 514, talk 517, rip 520, non500-isakmp 4500`),
  icmp: numbersByName(`echo-reply 0, unreachable 3, net-unreachable 3 0, host-unreachable 3 1, protocol-unreachable 3 2,
    port-unreachable 3 3, packet-too-big 3 4, administratively-prohibited 3 13, source-quench 4, redirect 5, echo 8,
    router-advertisement 9, router-solicitation 10, time-exceeded 11, ttl-exceeded 11 0, parameter-problem 12,
    timestamp-request 13, timestamp-reply 14, mask-request 17, mask-reply 18, traceroute 30`),
  dscp: numbersByName(`default 0, cs1 8, af11 10, af12 12, af13 14, cs2 16, af21 18, af22 20, af23 22, cs3 24, af31 26,
    af32 28, af33 30, cs4 32, af41 34, af42 36, af43 38, cs5 40, ef 46, cs6 48, cs7 56`),
} as const;

export function printedName(names: ReadonlyMap<string, string>, number: string): string {
  return [...names].find(([, value]) => value === number)?.[0] ?? number;
}
