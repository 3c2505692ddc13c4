import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { $ } from "zx";
import { emulate, login } from "../../network/emulator/terminal.ts";
import { linesOf } from "../../network/rig.ts";
import { networkPython } from "./switch-programs.ts";

const script = fileURLToPath(new URL("emulator-clients.py", import.meta.url));
const enableSecret = "enable-secret";
const group = "239.255.255.250";
const trimmed = (text) => text.trim().replace(/ +$/gm, "");
let python;

beforeAll(async () => {
  python = await networkPython();
});

async function runClient(client, emulator, input = "\n") {
  const env = { ...process.env, PASSWORD: login.password, ENABLE_SECRET: enableSecret };
  return (await $({ input, env, quiet: true })`${python} ${script} ${client} ${emulator.port}`).json<any>();
}

describe.each([
  ["c3750", "ip multicast-routing distributed", "WS-C3750X-24"],
  ["c9300", "ip multicast-routing", "C9300-24T"],
])("a %s", (profile, routing, model) => {
  async function configureWith(client) {
    const emulator = await emulate({ profile, enableSecret });
    emulator.join({ interface: "Vlan2", group, address: "192.168.2.113" });
    emulator.send({ interface: "Po1", group, source: "192.168.1.3" });
    // ntc-templates cannot read `Forward/Sparse-Dense`, from a real switch either.
    const lines = [routing, "ip pim rp-address 192.168.1.1", "interface range po1, vlan 2", "ip pim sparse-mode"];
    const seen = await runClient(client, emulator, lines.join("\n"));

    expect(emulator.startupConfig()).toContain(
      "interface Vlan2\n ip address 192.168.2.1 255.255.255.0\n ip pim sparse-mode\n",
    );
    expect(trimmed(seen.running)).toBe(trimmed(emulator.runningConfig()));
    return seen;
  }

  test("is configured by scrapli", () => configureWith("scrapli"));

  test("is configured by netmiko, and ntc-templates reads its output", async () => {
    const { parsed } = await configureWith("netmiko");
    const having = (fields) => expect.arrayContaining([expect.objectContaining(fields)]);
    // ntc-templates drops an outgoing interface that ends in `flags:`, from a real 9300 too.
    const outgoing = profile === "c3750" ? { outgoing_interface: ["Vlan2"] } : {};
    expect(parsed).toEqual({
      "show version": having({ hostname: "Switch", hardware: [model] }),
      "show ip interface brief": having({ interface: "Vlan2", ip_address: "192.168.2.1", status: "up" }),
      "show vlan": having({ vlan_id: "6", vlan_name: "Media", interfaces: ["Gi1/0/4"] }),
      "show ip mroute": having({
        multicast_source_ip: "192.168.1.3",
        incoming_interface: "Port-channel1",
        ...outgoing,
      }),
      "show interfaces status": having({ port: "Gi1/0/4", status: "connected", vlan_id: "6" }),
      "show interfaces description": having({ port: "Po1", status: "up", description: "Media server" }),
      "show inventory": having({ descr: model, sn: expect.stringMatching(/^EMU/) }),
      "show archive": having({ next_filename: "flash:archive-2" }),
    });
  });

  test("is read by NAPALM", async () => {
    const emulator = await emulate({ profile, enableSecret });
    await emulator.configure(
      ...["vlan 10", "name Guests", "interface Gi1/0/9", "description Spare room", "switchport access vlan 10"],
      ...["shutdown", "interface Vlan2", "ip address 10.0.2.1 255.255.254.0 secondary"],
    );
    const { facts, interfaces, interfaces_ip: addresses, vlans, config } = await runClient("napalm", emulator);
    const names = emulator.runningConfig().match(/(?<=^interface ).*/gm);
    const ipv4 = (prefixes) => ({
      ipv4: Object.fromEntries(prefixes.map(([address, length]) => [address, { prefix_length: length }])),
    });

    expect(facts).toMatchObject({ vendor: "Cisco", model, fqdn: "Switch.lab.example", interface_list: names });
    expect(facts.serial_number).toMatch(/^EMU/);
    expect(facts.os_version).toContain(profile === "c3750" ? "Version 15.0" : "Version 17.9");
    expect(Object.keys(interfaces)).toEqual(names);
    expect(interfaces).toMatchObject({
      "GigabitEthernet1/0/9": { is_enabled: false, is_up: false, description: "Spare room" },
      "GigabitEthernet1/0/3": { is_up: true, speed: 1000, mtu: 1500, mac_address: "02:00:00:00:00:04" },
    });
    expect(addresses).toEqual({
      "Port-channel1": ipv4([["192.168.1.1", 24]]),
      Vlan2: ipv4([
        ["192.168.2.1", 24],
        ["10.0.2.1", 23],
      ]),
      Vlan6: ipv4([["192.168.6.1", 24]]),
    });
    expect(vlans).toMatchObject({
      6: { name: "Media", interfaces: ["GigabitEthernet1/0/4"] },
      10: { name: "Guests", interfaces: ["GigabitEthernet1/0/9"] },
    });
    expect(linesOf(config.running)).toEqual(linesOf(emulator.runningConfig()));
    expect(linesOf(config.startup)).toEqual(linesOf(emulator.startupConfig()));
  });
});
