import { afterEach, expect, it } from "vitest";
import { cipher, freePort, Rig, until } from "../../services/weather/rig.ts";
import { checkout } from "../../support/croft.ts";

const rig = new Rig();
afterEach(rig.clear);

it("on a disk that fills, the relay refuses uploads, loses none that it took, and recovers by itself", async () => {
  const [folder, port] = [rig.folder(), await freePort()];
  const flags = ["--listen", "127.0.0.1:0", "--data-dir", folder, "--dweet-hub", `http://127.0.0.1:${port}`];
  // The small disk is mounted in a namespace of the relay's own, and goes with it.
  const onSmallDisk = [
    "--map-root-user",
    "--mount",
    "sh",
    "-c",
    'mount -t tmpfs -o size=6m tmpfs "$0" && exec "$@"',
    folder,
  ];
  const relay = await rig.process(
    [...onSmallDisk, process.execPath, `${checkout}bin/croft.js`, "serve", "relay", ...flags],
    { CROFT_RELAY_DWEET_PASSWORD: cipher.password, CROFT_RELAY_DWEET_SALT: cipher.salt },
    "unshare",
  );
  const upload = () => relay.upload(`ID=a&tempf=1&note=${"x".repeat(15_000)}`);
  let accepted = 0;
  while ((await upload()) === "200 success") accepted++;
  expect(accepted).toBeGreaterThan(20);
  expect(await upload()).toMatch(/^503 The outbox's disk is full/);
  expect(await relay.text("/readyz")).toMatch(/disk is full/);

  await rig.hub({ listen: `127.0.0.1:${port}` });
  await until("the backlog to go", async () => (await relay.status()).sinks[0].delivered === accepted);
  await until("room on the disk", async () => (await upload()) === "200 success");
});
