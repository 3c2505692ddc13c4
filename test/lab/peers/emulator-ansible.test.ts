// Ansible and croft are given one site, each in its own words, and each judges the switches that the other configured.
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { driftSwitch } from "../../../network/index.ts";
import { rig, scratchFolder } from "../../network/rig.ts";
import { ansibleHome, ensureAnsible, runPlaybook } from "./switch-programs.ts";

const playbook = fileURLToPath(new URL("emulator-ansible.yaml", import.meta.url));
const dhcp = { range: "192.168.10.100-192.168.10.199", dns: ["192.168.1.10"] };
const site = {
  upnp: undefined,
  save: "never",
  vlans: [
    { id: 10, name: "Guests", address: "192.168.10.1/24", dhcp },
    { id: 99, name: "Native" },
  ],
  ports: { "Gi1/0/9": { vlan: 10 }, "Gi1/0/24": { trunk: [2, 6, "10-20"], native: 99 } },
  config: [
    "ip access-list extended GUESTS",
    " permit udp any host 192.168.1.10 eq 53",
    " deny ip any 192.168.0.0 0.0.255.255",
    " permit ip any any",
    "interface Vlan10",
    " ip access-group GUESTS in",
  ].join("\n"),
};

test("cisco.ios configures both platforms once, and neither it nor croft would change the other's work", async () => {
  await ensureAnsible();
  const [c3750, c9300, byCroft] = await Promise.all(
    ["c3750", "c9300", "c9300"].map((profile) => rig({ profile }, site)),
  );
  const hosts = { c3750: c3750.emulator, c9300: c9300.emulator };
  const play = (emulators) => runPlaybook(playbook, ansibleHome(scratchFolder(), emulators, c3750.input));
  await byCroft.apply();
  expect((await driftSwitch(c3750.intent)).drift).not.toEqual([]);

  const first = await play({ ...hosts, byCroft: byCroft.emulator });
  expect(first.changed, first.log).toEqual({ c3750: 7, c9300: 6, byCroft: 0 });
  const second = await play(hosts);
  expect(second.changed, second.log).toEqual({ c3750: 0, c9300: 0 });

  for (const { intent } of [c3750, c9300]) expect((await driftSwitch(intent)).drift).toEqual([]);
  expect(c9300.running().toSorted()).toEqual(byCroft.running().toSorted());
});
