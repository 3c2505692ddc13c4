import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { checkout } from "../../support/croft.ts";

// Two namespaces on one cable, with no way out.
const [server, player] = ["server", "player"].map((role) => `croft-probe-${role}-${process.pid}`);
const folder = mkdtempSync(join(tmpdir(), "croft-probe-"));
const run = $({ quiet: true });
let minidlna;

const probe = (...flags) =>
  run`ip netns exec ${player} ${process.execPath} ${checkout}bin/croft.js probe ssdp ${flags}`.nothrow();

beforeAll(async () => {
  await ensurePackages({ ip: "iproute2", minidlnad: "minidlna" });
  for (const name of [server, player]) await run`ip netns add ${name}`;
  await run`ip -n ${server} link add eth0 type veth peer name eth0 netns ${player}`;
  for (const [name, address] of [
    [server, "10.0.1.5/24"],
    [player, "10.0.1.7/24"],
  ]) {
    await run`ip -n ${name} address add ${address} dev eth0`;
    await run`ip -n ${name} link set eth0 up`;
  }
  // The kernel takes up to a second to report a carrier, and until then Node does not list the interface.
  await vi.waitUntil(async () => (await run`ip -n ${player} link show eth0`).stdout.includes("state UP"), 30_000);
});

afterAll(async () => {
  minidlna?.child.kill();
  await minidlna;
  for (const name of [server, player]) await run`ip netns delete ${name}`.nothrow();
  rmSync(folder, { recursive: true });
});

test("finds a real minidlna by multicast, and only once it runs", async () => {
  const before = await probe("--interface", "eth0", "--expect", "10.0.1.5");
  expect([before.exitCode, before.stdout]).toEqual([2, "Nothing answered on eth0 (10.0.1.0/24).\n"]);

  const settings = ["network_interface=eth0", ...["media_dir", "db_dir", "log_dir"].map((key) => `${key}=${folder}`)];
  writeFileSync(`${folder}/conf`, `${settings.join("\n")}\n`);
  minidlna = run`exec ip netns exec ${server} minidlnad -S -f ${folder}/conf -P ${folder}/pid`.nothrow();
  const found = async () => JSON.parse((await probe("--wait", "2", "--json")).stdout).subnets;
  await expect.poll(found, { timeout: 60_000 }).toMatchObject([
    {
      subnet: "10.0.1.0/24",
      routed: false,
      devices: [
        {
          address: "10.0.1.5",
          server: expect.stringContaining("MiniDLNA"),
          types: expect.arrayContaining(["urn:schemas-upnp-org:device:MediaServer:1"]),
        },
      ],
    },
  ]);
});
