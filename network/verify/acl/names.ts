// The names that IOS prints in place of numbers. An entry with a name that is not here is one that croft cannot judge.

export const protocols = { igmp: 2, tcp: 6, udp: 17, pim: 103 } as const;

const otherProtocols = {
  icmp: 1,
  ipinip: 4,
  gre: 47,
  esp: 50,
  ahp: 51,
  eigrp: 88,
  ospf: 89,
  nos: 94,
  pcp: 108,
  sctp: 132,
};

export const protocolNumbers: ReadonlyMap<string, number> = new Map(
  Object.entries({ ...protocols, ...otherProtocols }),
);

/** TCP's and UDP's together, as no name has two numbers. */
const ports = `
  echo 7, discard 9, daytime 13, chargen 19, ftp-data 20, ftp 21, telnet 23, smtp 25, time 37, nameserver 42, whois 43,
  tacacs 49, domain 53, bootps 67, bootpc 68, tftp 69, gopher 70, finger 79, www 80, hostname 101, pop2 109, pop3 110,
  sunrpc 111, ident 113, nntp 119, ntp 123, msrpc 135, netbios-ns 137, netbios-dgm 138, netbios-ss 139, snmp 161,
  snmptrap 162, xdmcp 177, bgp 179, irc 194, dnsix 195, mobile-ip 434, pim-auto-rp 496, isakmp 500, biff 512, exec 512,
  login 513, who 513, cmd 514, syslog 514, lpd 515, talk 517, rip 520, ripv6 521, uucp 540, klogin 543, kshell 544,
  drip 3949, non500-isakmp 4500, onep-plain 15001, onep-tls 15002`;

export const portNumbers: ReadonlyMap<string, number> = new Map(
  Array.from(ports.matchAll(/(\S+) (\d+)/g), ([, name = "", number]) => [name, Number(number)]),
);
