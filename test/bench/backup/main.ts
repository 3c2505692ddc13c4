// Backs up a volume of readings, and one ten times as large, beside `tar | gzip -1` from the same engine.
// It uses the lab's engine and Pulumi, and starts the lab if that is not up.
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import { dockerSchema } from "../../../stacks/docker/schema.ts";
import { docker, inLab, labIsUp, labUp, stackFile, succeeds } from "../../lab/support/lab.ts";
import { checkout, croft } from "../../support/croft.ts";

const smallMib = Number(process.env.CROFT_BENCH_MIB ?? 100);
const volume = "croft-bench-kafka-data";

/** Adds segments of 10 MiB, as Kafka would have them, of readings that compress about as well as real ones. */
const fill = `
  const pick = (most) => (Math.random() * most).toFixed(1);
  const reading = () => JSON.stringify({ id: crypto.randomUUID(), station: "roof", observedAt: new Date(Math.random() * 1e12),
    values: { tempf: pick(99), humidity: pick(99), windspeedmph: pick(30), winddir: pick(360), baromin: pick(31) } });
  const segment = Buffer.from(Array.from({ length: 70000 }, reading).join("\\n")).subarray(0, 10 * 2 ** 20);
  for (let n = 0; n < process.argv[1] / 10; n++) fs.writeFileSync("/data/" + n + ".log", segment);`;

async function timed(command, cwd) {
  const started = performance.now();
  const run = await succeeds(inLab(command, { cwd }));
  return { seconds: (performance.now() - started) / 1000, stderr: run.stderr };
}

async function measure(cwd, ...words) {
  const usage = `${checkout}test/bench/zip/usage.js`;
  const { seconds, stderr } = await timed(
    [process.execPath, "--import", usage, `${checkout}bin/croft.js`, ...words],
    cwd,
  );
  return { seconds, megabytes: (JSON.parse(stderr.trim().split("\n").at(-1)!).maxRSS * 1024) / 1e6 };
}

const wasUp = await labIsUp();
if (!wasUp) await labUp();
const cwd = mkdtempSync(join(tmpdir(), "croft-bench-backup-"));
try {
  const engine = parse(readFileSync(stackFile, "utf8")).config["croft:docker"];
  const inVolume = [
    "run",
    "--rm",
    "--log-driver=none",
    `--volume=${volume}:/data`,
    dockerSchema.parse(engine).images.node,
  ];
  writeFileSync(join(cwd, "Pulumi.yaml"), "name: bench\nruntime: nodejs\n");
  writeFileSync(join(cwd, "Pulumi.bench.yaml"), stringify({ config: { "croft:docker": engine } }));
  await succeeds(inLab(["pulumi", "stack", "select", "--create", "bench"], { cwd }));
  await docker("volume", "create", "--label=croft.stack=bench", volume);

  console.log(
    "| Data | croft backup | Its peak memory | Its file | `tar \\| gzip -1` | croft restore | Its peak memory |",
  );
  console.log("|--:|--:|--:|--:|--:|--:|--:|");
  for (const mib of [0, smallMib, 10 * smallMib]) {
    await docker(...inVolume, "node", "-e", fill, `${mib}`);
    const backup = await measure(cwd, "backup", "--force", "site.croft");
    const pipe = ["bash", "-o", "pipefail", "-c", 'docker "$@" tar -cC /data . | gzip -1 >plain.tgz', "-", ...inVolume];
    const peer = await timed(pipe, cwd);
    const restore = await measure(cwd, "restore", "--force", "site.croft");
    const cost = ({ seconds, megabytes }) => [`${seconds.toFixed(1)} s`, `${megabytes.toFixed(0)} MB`];
    const file = `${(statSync(join(cwd, "site.croft")).size / 2 ** 20).toFixed(0)} MiB`;
    console.log(
      `| ${[`${mib} MiB`, ...cost(backup), file, `${peer.seconds.toFixed(1)} s`, ...cost(restore)].join(" | ")} |`,
    );
  }
} finally {
  await inLab(["docker", "volume", "rm", volume]);
  await inLab(["pulumi", "stack", "rm", "--yes", "bench"], { cwd });
  rmSync(cwd, { recursive: true });
  if (!wasUp) await croft(["lab", "down"]);
}
