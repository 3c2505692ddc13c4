// `croft drift` on a fleet of emulated switches, beside netmiko and scrapli fetching the same two configurations.
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $, which } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { startEmulator } from "../../../network/emulator/index.ts";
import { intentLines, switchSchema } from "../../../network/index.ts";
import { packCroft } from "../../lab/site/tarball.ts";
import { checkout } from "../../support/croft.ts";
import { pythonWith } from "../../support/python.ts";

const latencyMs = 20;
const rounds = 3;
const fleets = [
  { count: 1, concurrency: 1 },
  { count: 20, concurrency: 20 },
  { count: 200, concurrency: 20 },
];
const login = { username: "admin", password: "sesame" };
const upnp = { servers: [{ interface: "Po1", address: "192.168.1.3" }], clients: [2, 6] };

const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];
const verdict = (met) => (met ? "met" : "missed");
const row = (...cells) => `| ${cells.join(" | ")} |`;

async function startSwitch() {
  const emulator = await startEmulator({ ...login, latencyMs });
  await emulator.configure(...intentLines(switchSchema.parse({ upnp })), "do write memory");
  return emulator;
}

/** One whole process, start-up included. */
async function measure(words, count) {
  const usage = join(root, "usage");
  const { stdout } = await $({ quiet: true })`${which.sync("time")} -o ${usage} -f "%e %U %S %M" ${words}`;
  if (stdout.match(/no drift\.$/gm)?.length !== count) throw new Error(`Not every switch was read:\n${stdout}`);
  const [seconds, user, system, kilobytes] = readFileSync(usage, "utf8").split(" ").map(Number);
  return { seconds, cpu: user + system, megabytes: (kilobytes * 1024) / 1e6 };
}

/** The clients take turns, so that each sees the same load. */
async function compare({ count, concurrency }) {
  const fleet = emulators.slice(0, count);
  const file = join(root, "switches.yaml");
  const intents = fleet.map(({ port, fingerprint }) => ({
    host: "127.0.0.1",
    port,
    ...login,
    hostKey: fingerprint,
    upnp,
  }));
  writeFileSync(file, JSON.stringify({ switches: Object.fromEntries(intents.map((one, at) => [`sw${at}`, one])) }));
  const peer = (name) => [
    python,
    join(import.meta.dirname, "peers.py"),
    name,
    concurrency,
    ...fleet.map(({ port }) => port),
  ];
  const clients = [
    [process.execPath, join(root, "package/bin/croft.js"), "drift", "-f", file, "--concurrency", concurrency],
    peer("netmiko"),
    peer("scrapli"),
  ].map((words) => ({ words, runs: [] as Awaited<ReturnType<typeof measure>>[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { words, runs } of clients) runs.push(await measure(words, count));
  }
  return clients.map(({ runs }) => ({
    seconds: median(runs.map(({ seconds }) => seconds)),
    cpu: median(runs.map(({ cpu }) => cpu)),
    megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
  }));
}

await ensurePackages({ time: "time" });
const python = await pythonWith("netmiko==4.8.0", "scrapli==2026.10.14");
const root = mkdtempSync(join(tmpdir(), "croft-bench-"));
const emulators = await Promise.all(Array.from({ length: 200 }, startSwitch));
try {
  await $`tar -xzf ${await packCroft(root)} -C ${root}`;
  symlinkSync(join(checkout, "node_modules"), join(root, "package", "node_modules"));
  console.log(row("Switches", "At once", "Client", "Time", "CPU", "Peak memory", "Target"));
  console.log("|---|---|---|---|---|---|---|");
  for (const { count, concurrency } of fleets) {
    const [croft, netmiko, scrapli] = await compare({ count, concurrency });
    const lead = ({ seconds }) => `croft is ${(seconds / croft.seconds).toFixed(2)}× as fast`;
    for (const [name, { seconds, cpu, megabytes }, target] of [
      ["croft", croft, count === 200 ? `under 300 MB: ${verdict(croft.megabytes < 300)}` : ""],
      ["netmiko", netmiko, `${lead(netmiko)}; 3×: ${verdict(netmiko.seconds >= 3 * croft.seconds)}`],
      ["scrapli", scrapli, `${lead(scrapli)}; ahead: ${verdict(scrapli.seconds > croft.seconds)}`],
    ] as const) {
      const figures = [`${seconds.toFixed(2)} s`, `${cpu.toFixed(2)} s`, `${megabytes.toFixed(0)} MB`];
      console.log(row(count, concurrency, name, ...figures, target));
    }
  }
} finally {
  await Promise.all(emulators.map((emulator) => emulator.stop()));
  rmSync(root, { recursive: true, force: true });
}
