/** Runs of IANA's record types, each under the number of its first. dns-packet's list lacks half, HTTPS among them. */
const runs: Readonly<Record<number, string>> = {
  1: "A NS MD MF CNAME SOA MB MG MR NULL WKS PTR HINFO MINFO MX TXT RP AFSDB X25 ISDN RT NSAP NSAP-PTR SIG KEY PX GPOS",
  28: "AAAA LOC NXT EID NIMLOC SRV ATMA NAPTR KX CERT A6 DNAME SINK OPT APL DS SSHFP IPSECKEY RRSIG NSEC DNSKEY DHCID",
  50: "NSEC3 NSEC3PARAM TLSA SMIMEA",
  55: "HIP NINFO RKEY TALINK CDS CDNSKEY OPENPGPKEY CSYNC ZONEMD SVCB HTTPS DSYNC HHIT BRID",
  99: "SPF UINFO UID GID UNSPEC NID L32 L64 LP EUI48 EUI64",
  128: "NXNAME",
  249: "TKEY TSIG IXFR AXFR MAILB MAILA ANY URI CAA AVC DOA AMTRELAY RESINFO WALLET",
  32768: "TA DLV",
};

const pairs = Object.entries(runs).flatMap(([first, run]) =>
  run.split(" ").map((name, index) => [name, Number(first) + index] as const),
);
const numbers = new Map(pairs);
const names = new Map(pairs.map(([name, type]) => [type, name]));

export function typeName(type: number): string {
  return names.get(type) ?? `TYPE${type}`;
}

export function typeNumber(name: string): number {
  const type = numbers.get(name.toUpperCase()) ?? Number(/^TYPE(\d{1,5})$/i.exec(name)?.[1]);
  if (!(type <= 0xffff)) throw new Error("expected a record type");
  return type;
}
