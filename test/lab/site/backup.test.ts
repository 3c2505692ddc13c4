import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { beforeAll, expect, onTestFailed, onTestFinished, test, vi } from "vitest";
import { parse } from "yaml";
import { readLab } from "../../../lab/home.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { restoreVolumes } from "../../../site/backup/restore-volumes.ts";
import { withSnapshot } from "../../../site/backup/snapshot.ts";
import { VolumeScript } from "../../../site/backup/volume-script.ts";
import { dockerSchema } from "../../../stacks/docker/schema.ts";
import { scratchFolder } from "../../network/rig.ts";
import { addresses, docker, ensureLab, inLab, labUp, pulumi, pulumiUp, stackFile, succeeds } from "../support/lab.ts";
import { underLoad } from "./changes-load.ts";

const patience = { timeout: 180_000, interval: 250 };
const quiet = () => {};
let workshop;

beforeAll(async () => {
  await ensurePackages({ kcat: "kcat", curl: "curl" });
  await ensureLab();
  const { images } = dockerSchema.parse(parse(readFileSync(stackFile, "utf8")).config["croft:docker"]);
  workshop = { engine: { host: readLab()!.engine!.host, sshOptions: [] }, image: images.node };
});

/** A container that runs `script` as a service would, on a volume of its own. Both have the name that is returned. */
async function service(script) {
  const name = `croft-test-${randomUUID().slice(0, 8)}`;
  onTestFinished(async () => {
    await docker("rm", "--force", name);
    await docker("volume", "rm", name);
  });
  const become =
    'chown 10001 /data && cd /data && exec setpriv --reuid 10001 --regid 10001 --clear-groups bash -c "$0"';
  const options = ["--detach", "--init", "--network=none", `--name=${name}`, `--volume=${name}:/data`];
  await docker("run", ...options, workshop.image, "bash", "-c", become, script);
  await vi.waitFor(() => docker("exec", name, "test", "-e", "/data/ready"), patience);
  return name;
}

const inside = (name, script) => docker("exec", "--workdir=/data", name, "bash", "-c", script);

async function* pieces(snapshot, volume) {
  for await (const bytes of snapshot.stream(volume)) yield { volume, bytes };
}

test("a volume that is being written comes back as it was at one instant, with odd names, modes and links", async () => {
  const name = await service(`
    mkdir -m 700 keys gone; echo old >gone/file; touch -d 2020-01-01 gone/file
    echo odd >$'-a b\\nc'; ln -s nowhere link; truncate -s 64M sparse; touch -d 2020-01-01 sparse
    for ((n = 1; ; n++)); do echo $n >>a; echo $n >>z; echo >ready; echo >"part$n"; rm -f "part$((n - 5))"; done`);
  const beforeFreeze = () => docker("exec", "--user=10001", name, "rm", "-r", "/data/gone");
  await withSnapshot(workshop, [{ name, labels: {} }], { progress: quiet, beforeFreeze }, async (snapshot) => {
    await inside(name, "touch later");
    const kept = await Array.fromAsync(pieces(snapshot, name));
    await docker("kill", name);

    const wrong = snapshot.volumes.map((volume) => ({ ...volume, fingerprint: "another" }));
    expect(kept.reduce((sum, { bytes }) => sum + bytes.length, 0)).toBeLessThan(2 ** 25);
    const look = (script) =>
      docker("run", "--rm", `--volume=${name}:/d`, "--workdir=/d", workshop.image, "bash", "-c", script);
    await expect(restoreVolumes(workshop, wrong, kept as any, quiet)).rejects.toThrow(/does not read back/);
    expect(await look("ls -d later .croft* 2>/dev/null || true")).toBe("later");

    await restoreVolumes(workshop, snapshot.volumes, kept as any, quiet);
    const [a, z] = (await look("tail -qn 1 a z")).split("\n").map(Number);
    expect([0, 1]).toContain(a - z);
    expect(
      await look("stat -c '%u %a' keys; readlink link; cat ./-a*; stat -c %s sparse; ls -d later gone || true"),
    ).toBe("10001 700\nnowhere\nodd\n67108864");
  });
});

test("a copy fails, and says why, if the service stops before it has been fetched", async () => {
  const name = await service("touch ready; sleep infinity");
  const copying = withSnapshot(workshop, [{ name, labels: {} }], { progress: quiet }, async (snapshot) => {
    await docker("kill", name);
    await Array.fromAsync(snapshot.stream(name));
  });
  await expect(copying).rejects.toThrow(/cut short .* keeps restarting/);
});

test("a service goes on by itself if croft is lost while it stands still", async () => {
  const name = await service("touch ready; while sleep 0.1; do :; done");
  const stopped = () => inside(name, "grep -h ^State /proc/[0-9]*/status | grep -c stopped || true");
  const options = ["--user=10001:10001", "--volume=/var/tmp", `--pid=container:${name}`];
  const script = new VolumeScript(workshop, { file: "snapshot.sh", args: ["live"], volume: name, options });
  await script.send("\n\n");
  while ((await script.report())[0] !== "frozen");
  expect(await stopped()).not.toBe("0");
  await script.abandon();
  expect(await stopped()).toBe("0");
});

/** Backs up while twenty consoles upload and a household looks names up. Gives the uploads that were acknowledged before it began. */
async function backUpUnderLoad(file, prefix) {
  const { port } = parseEndpoint(addresses().relay);
  const stations = inLab(["node", `${import.meta.dirname}/weather-stations.ts`, `${port}`, prefix]);
  const acknowledged: string[] = [];
  createInterface(stations.stdout).on("line", (line) => acknowledged.push(line));
  try {
    let before;
    const { known, fresh } = await underLoad(async () => {
      await expect.poll(() => acknowledged.length, patience).toBeGreaterThan(500);
      before = [...acknowledged];
      await succeeds(inLab(["croft", "backup", file]));
    });
    expect([known, fresh].map(Object.keys)).toEqual([["NOERROR"], ["NOERROR"]]);
    expect(acknowledged.length).toBeGreaterThan(before.length);
    // A console counts its uploads, so one that failed would leave a gap.
    for (const lines of Object.values(Object.groupBy(acknowledged, (line) => line.split(" ")[0])))
      expect(lines!.at(-1)).toMatch(new RegExp(` ${lines!.length - 1}$`));
    return before;
  } finally {
    stations.stdin.end();
    await stations;
  }
}

test("a site that is backed up under load, and destroyed with its volumes, comes back whole", async () => {
  const [file, prefix] = [join(scratchFolder(), "lab.croft"), randomUUID().slice(0, 8)];
  const acknowledged = await backUpUnderLoad(file, prefix);
  onTestFailed(() => labUp(), 600_000);
  const refusal = await inLab(["croft", "restore", file]);
  expect([refusal.exitCode, refusal.stderr]).toEqual([1, expect.stringMatching(/There is data in .*relay-data/)]);

  await succeeds(pulumi("destroy", "--yes", "--skip-preview"));
  await docker("volume", "rm", ...(await docker("volume", "ls", "-q", "--filter=label=croft.stack=lab")).split("\n"));
  const commands = async () => JSON.parse((await inLab(["croft", "plan", "--json"])).stdout).switches[0].commands;
  expect(await commands()).not.toEqual([]);

  const { state, written, warnings } = JSON.parse((await succeeds(inLab(["croft", "restore", file, "--json"]))).stdout);
  expect([state, warnings]).toEqual(["restored", []]);
  expect(
    readFileSync(
      written.find((path) => path.endsWith("core.cfg")),
      "utf8",
    ),
  ).toContain(" ip pim passive");
  await pulumiUp();
  expect(await commands()).toEqual([]);

  const { kafka, relay } = addresses();
  const notInKafka = async () => {
    const topic = await inLab(["kcat", "-b", kafka, "-t", "pws_metrics", "-C", "-e", "-q"], { timeout: "1m" });
    const readings = topic.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    const found = new Set(readings.map(({ station, extra }) => `${station} ${extra?.n}`));
    return acknowledged.filter((line) => !found.has(line));
  };
  await expect.poll(notInKafka, patience).toEqual([]);

  const history = (await inLab(["curl", "--silent", "--noproxy", "*", `http://${relay}/history.csv`])).lines();
  const rows = history.map((row) => row.split(","));
  const column = rows[0].indexOf("readings");
  for (const [station, lines] of Map.groupBy(acknowledged, (line) => line.split(" ")[0])) {
    const counted = rows.filter(([name]) => name === station).reduce((sum, row) => sum + Number(row[column]), 0);
    expect(counted, station).toBeGreaterThanOrEqual(lines.length);
  }
});
