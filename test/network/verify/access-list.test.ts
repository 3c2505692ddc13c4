import fc from "fast-check";
import { Netmask } from "netmask";
import { expect, test } from "vitest";
import { parseConfig } from "../../../network/ios/config.ts";
import { ruleOnGroup, ruleOnPacket } from "../../../network/verify/access-list.ts";

const configOf = (text) => parseConfig(`hostname den\n${text}\nend`);
const reply = { source: "10.0.1.5", sourcePort: 1900, destination: "10.0.20.7" };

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
])("%j gives %s", (entries, ruling) => {
  expect(ruleOnPacket(configOf(`ip access-list extended MEDIA\n ${entries}`), "MEDIA", reply)).toBe(ruling);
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
