// `croft drift` of the whole configuration on a fleet of emulated switches, beside netmiko, scrapli and Ansible sending
// the same commands. Arguments name the sizes of fleet.
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $, which } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { startEmulator } from "../../../network/emulator/index.ts";
import { ansibleHome, ansiblePlaybook, ensureAnsible, networkPython } from "../../lab/peers/switch-programs.ts";
import { packCroft } from "../../lab/site/tarball.ts";
import { checkout } from "../../support/croft.ts";
import { campusConfiguration } from "./configuration.ts";

const latencyMs = 20;
const concurrency = 20;
const counts = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 20, 200];
const login = { username: "admin", password: "sesame" };
const config = campusConfiguration(500);

const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];
const row = (...cells) => `| ${cells.join(" | ")} |`;

/** One whole process, start-up included. It prints `done` for each switch that it has read. */
async function measure({ words, env = process.env, done = /no drift\.$/gm }, count) {
  const usage = join(root, "usage");
  const { stdout } = await $({ env, quiet: true })`${which.sync("time")} -o ${usage} -f "%e %U %S %M" ${words}`;
  if (stdout.match(done)?.length !== count) throw new Error(`Not every switch was read:\n${stdout}`);
  const [seconds, user, system, kilobytes] = readFileSync(usage, "utf8").split(" ").map(Number);
  return { seconds, cpu: user + system, megabytes: (kilobytes * 1024) / 1e6 };
}

function clients(fleet) {
  const file = join(root, "switches.yaml");
  const byName = (values) => Object.fromEntries(values.map((one, at) => [`sw${at}`, one]));
  const intents = fleet.map(({ port, fingerprint }, at) => {
    const configFile = join(root, `sw${at}.ios`);
    writeFileSync(configFile, config);
    return { host: "127.0.0.1", port, ...login, hostKey: fingerprint, configFile };
  });
  writeFileSync(file, JSON.stringify({ switches: byName(intents) }));
  const croft = [process.execPath, join(root, "package/bin/croft.js")];
  const peer = (name) => ({
    name,
    words: [python, join(import.meta.dirname, "peers.py"), name, concurrency, ...fleet.map(({ port }) => port)],
  });
  return [
    { name: "croft", words: [...croft, "drift", "-f", file, "--concurrency", concurrency] },
    peer("netmiko"),
    peer("scrapli"),
    {
      name: "Ansible",
      words: [ansiblePlaybook, "--forks", concurrency, join(import.meta.dirname, "fetch.yaml")],
      env: ansibleHome(join(root, "ansible"), byName(fleet), login),
      done: /: ok=1 /g,
      rounds: 1,
    },
  ].map((client) => ({ rounds: 3, runs: [] as any[], ...client }));
}

/** The clients take turns, so that each sees the same load. */
async function compare(count) {
  const all = clients(emulators.slice(0, count));
  for (let round = 0; round < 3; round++) {
    for (const client of all) if (round < client.rounds) client.runs.push(await measure(client, count));
  }
  const time = ({ runs }) => median(runs.map(({ seconds }) => seconds));
  for (const client of all) {
    const cpu = `${median(client.runs.map(({ cpu }) => cpu)).toFixed(2)} s`;
    const memory = `${Math.max(...client.runs.map(({ megabytes }) => megabytes)).toFixed(0)} MB`;
    // Ansible's connections run as daemons, which `time` does not see.
    const usage = client.name === "Ansible" ? ["", ""] : [cpu, memory];
    const ratio = `${(time(client) / time(all[0])).toFixed(1)}×`;
    console.log(row(count, client.name, `${time(client).toFixed(2)} s`, ratio, ...usage));
  }
}

await Promise.all([ensurePackages({ time: "time" }), ensureAnsible()]);
const python = await networkPython();
const root = mkdtempSync(join(tmpdir(), "croft-bench-"));
const emulators = await Promise.all(
  Array.from({ length: Math.max(...counts) }, () => startEmulator({ ...login, profile: "c9300", config, latencyMs })),
);
try {
  await $`tar -xzf ${await packCroft(root)} -C ${root}`;
  symlinkSync(join(checkout, "node_modules"), join(root, "package", "node_modules"));
  console.log(row("Switches", "Client", "Time", "Against croft", "CPU", "Peak memory"));
  console.log("|--:|---|--:|--:|--:|--:|");
  for (const count of counts) await compare(count);
} finally {
  await Promise.all(emulators.map((emulator) => emulator.stop()));
  rmSync(root, { recursive: true, force: true });
}
