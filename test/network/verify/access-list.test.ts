import fc from "fast-check";
import { Netmask } from "netmask";
import { expect, test } from "vitest";
import { parseConfig } from "../../../network/ios/config.ts";
import { commonRuling, ruleOnGroup, sift } from "../../../network/verify/access-list.ts";
import { accessList } from "../../../network/verify/acl/entries.ts";
import { addressSet, type Packets } from "../../../network/verify/acl/packets.ts";

const configOf = (text) => parseConfig(`hostname den\n${text}\nend`);
const listOf = (entries) => accessList(configOf(`ip access-list extended MEDIA\n ${entries}`), "MEDIA");
const addresses = (text) => addressSet(new Netmask(text));
const reply: Packets = {
  protocol: 17,
  established: false,
  source: addresses("10.0.1.5"),
  sourcePorts: [1900, 1900],
  destination: addresses("10.0.20.7"),
  destinationPorts: [1024, 65535],
};

test.each([
  ["permit ip any any", "permit"],
  ["10 permit udp host 10.0.1.5 eq 1900 10.0.20.0 0.0.0.255 log", "permit"],
  ["permit udp any range 1800 2000 any", "permit"],
  ["permit udp 10.0.0.5 0.0.255.0 any", "permit"],
  ["remark nothing yet", "permit"],
  ["permit tcp any any established", "deny"],
  ["permit udp any eq domain bootps any", "deny"],
  ["permit udp any lt 1900 any", "deny"],
  ["deny ip any 10.0.0.0 0.255.255.255\n permit ip any any", "deny"],
  ["permit udp any any gt 1023", "permit"],
  ["permit udp any any eq domain 123", "deny"],
  ["permit udp any any gt 40000", "unknown"],
  ["permit udp any any eq 53\n permit ip any any", "permit"],
  ["deny ip object-group GUESTS any\n permit ip any any", "unknown"],
  ["permit ip any any time-range DAY", "unknown"],
  ["evaluate OUTBOUND", "unknown"],
  ["permit udp any any log den", "permit"],
  ["permit udp any any reflect BACK timeout 60", "permit"],
  ["deny ip any any log fragments\n permit ip any any", "permit"],
  ["permit udp any neq 1900 1901 any", "deny"],
  ["permit udp any any lt 5000\n permit udp any any gt 4999", "permit"],
  ["deny udp any any eq non500-isakmp\n permit ip any any", "unknown"],
  ["deny udp any any eq a-new-name\n permit ip any any", "unknown"],
  ["deny object-group SERVICES any host 10.9.9.9\n permit ip any any", "permit"],
  ["permit ip any any dscp ef\n permit udp any any", "permit"],
])("%j gives %s", (entries, ruling) => {
  expect(commonRuling(sift(listOf(entries), [reply]))).toBe(ruling);
});

test("a standard list permits just the addresses of its subnet", () => {
  fc.assert(
    fc.property(fc.ipV4(), fc.integer({ min: 0, max: 32 }), fc.ipV4(), (base, length, other) => {
      const subnet = new Netmask(`${base}/${length}`);
      const config = configOf(`access-list 7 permit ${subnet.base} ${subnet.hostmask}`);
      expect(ruleOnGroup(config, "7", base)).toBe("permit");
      expect(ruleOnGroup(config, "7", other)).toBe(subnet.contains(other) ? "permit" : "deny");
    }),
  );
});

test("each packet of a set is in just one part, which has the ruling of its first matching entry", () => {
  const small = fc.nat(7);
  const operators = { eq: (a, b) => a === b, neq: (a, b) => a !== b, gt: (a, b) => a > b, lt: (a, b) => a < b };
  const side = fc.record({
    bits: small,
    wildcard: small,
    operator: fc.constantFrom("eq", "neq", "gt", "lt"),
    port: small,
  });
  const entry = fc.record({ action: fc.constantFrom("permit", "deny"), from: side, to: side });
  const spelled = ({ bits, wildcard, operator, port }) => `0.0.0.${bits} 0.0.0.${wildcard} ${operator} ${port}`;
  const fits = (at, host, port) => ((host ^ at.bits) & ~at.wildcard) === 0 && operators[at.operator](port, at.port);
  const holds = (set, [first, last], host, port) =>
    ((host ^ set.bits) & ~set.wildcard) === 0 && port >= first && port <= last;
  const [hosts, ports] = [addresses("0.0.0.0/29"), [0, 7] as const];
  const all = { ...reply, source: hosts, destination: hosts, sourcePorts: ports, destinationPorts: ports };
  const samples = fc.array(fc.tuple(small, small, small, small), { minLength: 30, maxLength: 30 });
  fc.assert(
    fc.property(fc.array(entry, { minLength: 1, maxLength: 6 }), samples, (entries, packets) => {
      const lines = entries.map(({ action, from, to }) => `${action} udp ${spelled(from)} ${spelled(to)}`);
      const fates = sift(listOf(lines.join("\n ")), [all]);
      for (const [a, p, b, q] of packets) {
        const parts = fates.filter(
          ({ packets: set }) =>
            holds(set.source, set.sourcePorts, a, p) && holds(set.destination, set.destinationPorts, b, q),
        );
        const first = entries.find(({ from, to }) => fits(from, a, p) && fits(to, b, q));
        expect(parts.map(({ ruling }) => ruling)).toEqual([first?.action ?? "deny"]);
      }
    }),
  );
});

test("a list that cuts a set into too many parts is unknown, not slow", () => {
  const dotted = (bits) => [24, 16, 8, 0].map((shift) => (bits >>> shift) & 255).join(".");
  const entries = Array.from({ length: 16 }, (_, at) => `permit ip 0.0.0.0 ${dotted(~(3 << (2 * at)))} any`);
  const fates = sift(listOf(entries.join("\n ")), [{ ...reply, source: addresses("0.0.0.0/0") }]);
  expect(fates.at(-1)?.ruling).toBe("unknown");
  expect(fates.length).toBeLessThan(20_000);
});
