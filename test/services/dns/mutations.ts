import { opt, queryPacket } from "./packets.ts";

/** The bytes on which a parser of names and lengths turns. */
const edges = [0, 1, 11, 12, 13, 41, 63, 64, 0x7f, 0x80, 0xbf, 0xc0, 0xff];

/** Damages a copy of a packet in one to four places. `random` gives numbers from 0 up to 1. */
export function mutate(packet: Buffer, random: () => number): Buffer {
  const below = (limit) => Math.floor(random() * limit);
  let bytes = Buffer.from(packet);
  const insert = (at, piece) => (bytes = Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at)]));
  const harms = [
    (at) => (bytes[at] ^= 1 << below(8)),
    (at) => (bytes[at] = below(256)),
    (at) => (bytes[at] = edges[below(edges.length)]),
    (at) => Object.assign(bytes, { [at]: 0xc0, [at + 1]: below(at + 4) }),
    () => (bytes[5 + 2 * below(4)] = below(6)),
    (at) => (bytes = bytes.subarray(0, at)),
    (at) => (bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + below(8))])),
    (at) => insert(at, Buffer.from(Array.from({ length: 1 + below(16) }, () => below(256)))),
    (at) => insert(at, bytes.subarray(at, at + below(300))),
  ];
  for (let left = 1 + below(2) * below(4); left > 0; left--) harms[below(harms.length)](below(bytes.length));
  return bytes;
}

const options = [
  { code: "CLIENT_SUBNET", ip: "192.0.2.0", sourcePrefixLength: 24 },
  { code: "COOKIE", data: Buffer.alloc(8, 1) },
  { code: "PADDING", length: 20 },
];

/** Well-formed queries that between them reach each branch of the parser, and each kind of zone. */
export const sampleQueries = [
  queryPacket("www.example.org"),
  queryPacket("MiXed.Example.ORG", "AAAA", { additionals: [opt()] }),
  queryPacket("example.org", "DNSKEY", { flags: 0x0130, additionals: [opt({ flags: 0x8000, options })] }),
  queryPacket(`${`${"a".repeat(63)}.`.repeat(3)}${"b".repeat(49)}.example.org`, "TXT"),
  queryPacket(".", "NS"),
  queryPacket("localhost", "AAAA"),
  queryPacket("1.1.168.192.in-addr.arpa", "PTR", { additionals: [opt({ udpPayloadSize: 512 })] }),
  queryPacket("example.org", "IXFR", {
    authorities: [{ type: "SOA", name: "example.org", data: { mname: "ns.example.org", rname: "a.example.org" } }],
    additionals: [opt()],
  }),
];
