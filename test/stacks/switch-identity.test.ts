import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { connectionSchema, switchesSchema } from "../../network/index.ts";
import { deployedSwitches, formerUrns } from "../../stacks/switch/identity.ts";
import { withSiteDns } from "../../stacks/switch/source.ts";
import { scratch } from "../support/scratch.ts";

const urn = (name) => `urn:pulumi:home::site::pulumi-nodejs:dynamic/croft:Switch::${name}`;
const hostKey = `SHA256:${"A".repeat(43)}`;
const [a, b] = [{ host: "10.0.0.1" }, { host: "10.0.0.2" }];
const behind = (host) => ({ ...a, jump: { host } });

function renames(before, after) {
  const resources = Object.entries(before).map(([name, login]) => ({ urn: urn(name), outputs: { login } }));
  const declared = Object.entries(after).map(([name, login]) => [name, connectionSchema.parse(login)]);
  const deployed = deployedSwitches([{ urn: "urn:pulumi:home::site::pulumi:pulumi:Stack::site-home" }, ...resources]);
  return Object.fromEntries(formerUrns(Object.fromEntries(declared), deployed));
}

test.each([
  ["at the same address", { core: a }, { den: a }, { den: urn("core") }],
  ["with the same key", { core: { ...a, hostKey } }, { den: { ...b, hostKey } }, { den: urn("core") }],
  [
    "among several that share a key",
    { x: { ...a, hostKey }, y: { ...b, hostKey } },
    { z: { ...b, hostKey } },
    { z: urn("y") },
  ],
  ["behind the same jump host", { x: behind("north"), y: behind("south") }, { z: behind("south") }, { z: urn("y") }],
  ["but not at another address", { core: a }, { den: b }, {}],
  ["and not a second name for one that stays", { core: a }, { den: a, core: a }, {}],
])("a renamed switch is the one %s", (_, before, after, expected) => expect(renames(before, after)).toEqual(expected));

test.each([
  ["10.0.0.1 ssh-rsa AAAA\n10.0.0.2 ssh-rsa AAAA", { den: urn("core") }],
  ["10.0.0.1 ssh-rsa AAAA\n10.0.0.2 ssh-rsa BBBB", {}],
  ["10.* ssh-rsa AAAA\n10.* ssh-rsa BBBB", {}],
])("known_hosts says whether a switch that has a new name and address is the same (%j)", (entries, expected) => {
  using home = scratch();
  const knownHosts = `${home.folder}/known_hosts`;
  writeFileSync(knownHosts, entries);
  expect(renames({ core: { ...a, knownHosts } }, { den: { ...b, knownHosts } })).toEqual(expected);
});

test.each([
  ["swapped", { x: a, y: b }, { x: b, y: a }],
  ["given to a new switch", { x: a }, { y: a, x: b }],
  ["taken from a switch that goes", { x: a, y: b }, { x: b }],
])("a name that is %s in the same run is refused", (_, before, after) =>
  expect(() => renames(before, after)).toThrow(/from one device to another/),
);

test.each([
  ["192.168.1.10", undefined, ["192.168.1.10"]],
  ["192.168.1.10:53", undefined, ["192.168.1.10"]],
  ["192.168.1.10", ["10.0.0.53"], ["10.0.0.53"]],
  ["192.168.1.10", [], []],
  ["192.168.1.10:5300", undefined, undefined],
  ["127.0.0.1", undefined, undefined],
  ["0.0.0.0", undefined, undefined],
  [undefined, undefined, undefined],
])("with croft:dns on %s, a pool whose dns is %j offers %j", (publish, dns, offered) => {
  const switches = switchesSchema.parse({
    core: { vlans: [{ id: 2, address: "10.0.2.1/24", dhcp: dns ? { dns } : {} }] },
  });
  expect(withSiteDns(switches, publish).core.vlans[0].dhcp?.dns).toEqual(offered);
});
