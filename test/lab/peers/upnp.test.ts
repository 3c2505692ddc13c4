import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { hostNamespace, hosts, within } from "../../../lab/switch/hosts.ts";
import {
  findsMediaServer,
  labSwitchPackages,
  onLabHost,
  startLabSwitch,
  stopLabSwitch,
} from "../../../lab/switch/index.ts";
import { playFrom } from "../../../lab/switch/playback.ts";
import { isSwitchProcess, readRecord } from "../../../lab/switch/record.ts";
import { checkout } from "../../support/croft.ts";

const password = "lab-password";
const sh = $({ quiet: true });

describe.each([
  { traffic: "real packets", packets: true },
  { traffic: "simulated hosts", packets: false },
])("the lab's switch with $traffic", ({ packets }) => {
  const cwd = mkdtempSync(join(tmpdir(), "croft-upnp-"));
  const directory = join(cwd, "switch");
  const namespace = cwd.slice(cwd.lastIndexOf("/") + 1);
  const options = { directory, namespace, port: 2222, password, packets };
  const env = { ...process.env, CORE_PASSWORD: password, XDG_STATE_HOME: cwd };
  const inside = $({ quiet: true, nothrow: true, cwd, env, prefix: `${within(namespace).join(" ")} ` });
  const croft = (...args) => inside`${process.execPath} ${checkout}bin/croft.js ${args} -f switches.yaml`;

  /** Configures the switch as a person would, with OpenSSH. */
  async function byHand(...lines) {
    const input = ["configure terminal", ...lines, "end", "exit", ""].join("\n");
    const ssh = "-tt -F /dev/null -p 2222 -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null".split(" ");
    const askpass = { SSH_ASKPASS: join(cwd, "askpass"), SSH_ASKPASS_REQUIRE: "force" };
    const { stdout } = await inside({ input, env: { ...env, ...askpass } })`ssh ${ssh} admin@127.0.0.1`;
    expect(stdout).toMatch(/^[^%]*Switch#exit/);
  }

  /** What upnpc, verify and drift each say. */
  async function observe() {
    const [verify, drift] = await Promise.all([croft("verify", "--json"), croft("drift", "--json")]);
    const { checks } = JSON.parse(verify.stdout).switches[0];
    const verdicts = (vlan) =>
      ["announce", "search"].map(
        (name) => checks.find((check) => check.check === name && check.interface === vlan).status,
      );
    return {
      upnpc:
        packets && (await Promise.all([findsMediaServer(directory, "Vlan2"), findsMediaServer(directory, "Vlan6")])),
      verify: { exitCode: verify.exitCode, Vlan2: verdicts("Vlan2"), Vlan6: verdicts("Vlan6") },
      drift: { exitCode: drift.exitCode, where: JSON.parse(drift.stdout).switches[0].drift.map(({ where }) => where) },
    };
  }

  beforeAll(async () => {
    await ensurePackages({ ...labSwitchPackages, ssh: "openssh-client" });
    await sh`ip netns add ${namespace} && ip -n ${namespace} link set lo up`;
    const { fingerprint } = await startLabSwitch(options);
    const core = {
      host: "127.0.0.1",
      port: 2222,
      username: "admin",
      password: { env: "CORE_PASSWORD" },
      hostKey: fingerprint,
      upnp: { servers: [{ interface: "Port-channel1", address: "192.168.1.3" }], clients: ["Vlan2", "Vlan6"] },
    };
    writeFileSync(join(cwd, "switches.yaml"), JSON.stringify({ switches: { core } }));
    writeFileSync(join(cwd, "askpass"), '#!/bin/sh\necho "$CORE_PASSWORD"\n', { mode: 0o700 });
  });

  afterAll(async () => {
    await stopLabSwitch(directory);
    await sh`ip netns delete ${namespace}`;
    rmSync(cwd, { recursive: true });
  });

  const pass = ["pass", "pass"];
  const fail = ["fail", "fail"];

  test("before apply, no player finds the server", async () => {
    expect(await observe()).toEqual({
      upnpc: packets && [false, false],
      verify: { exitCode: 2, Vlan2: fail, Vlan6: fail },
      drift: {
        exitCode: 2,
        where: expect.arrayContaining(["interface Port-channel1", "interface Vlan2", "interface Vlan6"]),
      },
    });
  });

  test("after apply, both find it", async () => {
    expect(await croft("apply", "--yes")).toMatchObject({ exitCode: 0 });
    expect(await observe()).toEqual({
      upnpc: packets && [true, true],
      verify: { exitCode: 0, Vlan2: pass, Vlan6: pass },
      drift: { exitCode: 0, where: [] },
    });
  });

  test("with PIM removed from one VLAN, that one loses it", async () => {
    await byHand("interface Vlan2", "no ip pim passive");
    expect(await observe()).toEqual({
      upnpc: packets && [false, true],
      verify: { exitCode: 2, Vlan2: fail, Vlan6: pass },
      drift: { exitCode: 2, where: expect.arrayContaining(["interface Vlan2"]) },
    });
  });

  if (packets) {
    test("croft's own probe agrees, from each VLAN", async () => {
      const flags = "probe ssdp --interface eth0 --expect 192.168.1.3 --json".split(" ");
      const from = (vlan) =>
        sh`${onLabHost(directory, vlan)} ${process.execPath} ${checkout}bin/croft.js ${flags}`.nothrow();
      const [cutOff, routed] = await Promise.all([from("Vlan2"), from("Vlan6")]);
      expect([cutOff.exitCode, routed.exitCode]).toEqual([2, 0]);
      expect(JSON.parse(routed.stdout).subnets).toMatchObject([{ subnet: "192.168.1.0/24", routed: true }]);
    });

    test("a player browses the server and downloads its file, until an ACL drops the stream", async () => {
      expect(await playFrom(directory, "Vlan6")).toMatchObject({ server: "croft lab media server", bytes: 16_044 });
      const list = ["access-list 150 deny tcp any eq 8200 any", "access-list 150 permit ip any any"];
      await byHand(...list, "interface Vlan6", "ip access-group 150 out");
      const failure = () => playFrom(directory, "Vlan6").catch(({ message }) => message);
      await expect.poll(failure, { timeout: 60_000 }).toMatch(/its description from TCP port 8200: no answer/);
      await byHand("interface Vlan6", "no ip access-group 150 out", "no access-list 150");
    });

    test("unicast follows the configuration too", async () => {
      const url = "http://192.168.1.3:8200/rootDesc.xml";
      const fetches = async () =>
        (await sh`${onLabHost(directory, "Vlan6")} curl --noproxy '*' -fm 2 ${url}`.nothrow()).ok;
      const soon = { timeout: 20_000 };
      for (const [change, inverse] of [
        [["no ip routing"], ["ip routing"]],
        [
          ["interface Vlan6", "shutdown"],
          ["interface Vlan6", "no shutdown"],
        ],
      ]) {
        await byHand(...change);
        await expect.poll(fetches, soon).toBe(false);
        await byHand(...inverse);
        await expect.poll(fetches, soon).toBe(true);
      }
    });

    /** Another host on the server's subnet. It is the site's DHCP and DNS server, and the way to the internet. */
    async function addNeighbour() {
      const [neighbour, core] = [`${namespace}-neighbour`, hostNamespace(directory)];
      await sh`ip netns add ${neighbour}`;
      onTestFinished(async () => void (await sh`ip netns delete ${neighbour}`));
      const cable = [`link add extra type veth peer name eth0 netns ${neighbour}`, "link set extra master po1 up"];
      await sh({ input: [...cable, "route add 203.0.113.0/24 via 192.168.1.10"].join("\n") })`ip -n ${core} -batch -`;
      const addresses = ["192.168.1.10/24", "203.0.113.1/32"].map((address) => `address add ${address} dev eth0`);
      const input = [...addresses, "link set eth0 up", "route add default via 192.168.1.1"].join("\n");
      await sh({ input })`ip -n ${neighbour} -batch -`;
      return within(neighbour);
    }

    test("with isolate, a player plays and keeps DHCP, DNS and the internet, and reaches nothing else", async () => {
      const program = [process.execPath, `${import.meta.dirname}/upnp-ports.ts`];
      for (const host of [await addNeighbour(), onLabHost(directory, "Port-channel1")]) {
        const serving = sh`exec ${host} ${program} serve 22 53 67 8096`.nothrow();
        onTestFinished(async () => void (await Promise.all([serving.child.kill(), serving])));
      }
      const kept = ["udp:192.168.1.10:67:68", "udp:192.168.1.10:53", "tcp:192.168.1.10:53", "tcp:203.0.113.1:22"];
      const closed = [
        ...["tcp:192.168.1.3:22", "tcp:192.168.1.3:8096", "udp:192.168.1.3:8096", "udp:192.168.1.3:53"],
        ...["tcp:192.168.1.10:22", "tcp:192.168.1.10:8096", "udp:192.168.1.10:8096"],
      ];
      const reached = async () => (await sh`${onLabHost(directory, "Vlan2")} ${program} try ${kept} ${closed}`).json();
      await expect.poll(reached, { timeout: 60_000 }).toEqual([...kept, ...closed]);

      const intent = JSON.parse(readFileSync(join(cwd, "switches.yaml"), "utf8"));
      const { core } = intent.switches;
      core.upnp = { servers: [{ ...core.upnp.servers[0], ports: [8200] }], clients: [2, 6], isolate: true };
      core.vlans = [
        { id: 2, address: "192.168.2.1/24", dhcp: { range: "192.168.2.100-192.168.2.199", dns: ["192.168.1.10"] } },
      ];
      writeFileSync(join(cwd, "switches.yaml"), JSON.stringify(intent));
      expect(await croft("apply", "--yes")).toMatchObject({ exitCode: 0 });

      await expect.poll(reached, { timeout: 60_000 }).toEqual(kept);
      expect(await croft("verify", "--strict", "--wait", "60")).toMatchObject({ exitCode: 0 });
      expect(await playFrom(directory, "Vlan2")).toMatchObject({ bytes: 16_044 });
      expect(await observe()).toMatchObject({ upnpc: [true, true], drift: { exitCode: 0 } });
    });
  }

  test("a second start reuses it, a taken port is named, and stopping leaves nothing", async () => {
    expect(await startLabSwitch(options)).toMatchObject({ reused: true });
    await expect(startLabSwitch({ ...options, directory: join(cwd, "rival") })).rejects.toThrow("the port is taken");
    const { pid } = readRecord(directory)!;
    expect(await isSwitchProcess(pid, directory)).toBe(true);
    await stopLabSwitch(directory);
    expect(await isSwitchProcess(pid, directory)).toBe(false);
    const namespaces = [undefined, ...hosts].map((host) => `/run/netns/${hostNamespace(directory, host)}`);
    expect([directory, ...namespaces].filter(existsSync)).toEqual([]);
  });
});
