// The converter beside dnsmasq, dnss, dnsdist, dnscrypt-proxy and a bare responder. Arguments name the parts to run.
import { networkInterfaces } from "node:os";
import { $ } from "zx";
import { ensurePackages, hasCommand } from "../../../lab/packages.ts";
import { makeCertificate } from "../../services/dns/rig/index.ts";
import { blocklist } from "./blocklist.ts";
import { household } from "./household.ts";
import { fuzzing, memory } from "./memory.ts";
import { bundle, startUnbound } from "./peers.ts";
import { table } from "./report.ts";
import { restart } from "./restart.ts";
import { throughput } from "./throughput.ts";

const parts = { throughput, blocklist, memory, fuzzing, household, restart };
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(parts, name));
if (unknown) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(parts).join(", ")}.`);

await ensurePackages({
  dnsperf: "dnsperf",
  dnss: "dnss",
  dnsdist: "dnsdist",
  dnsmasq: "dnsmasq-base",
  unbound: "unbound",
  ip: "iproute2",
});

// The peers have public addresses among their defaults. Their settings turn those off, and a namespace makes sure.
if (Object.keys(networkInterfaces()).some((device) => device !== "lo")) {
  const asRoot = process.getuid?.() === 0 ? [] : ["--map-root-user"];
  // With a PID namespace too, no peer outlives the benchmark, however that ends.
  const isolate = ["unshare", ...asRoot, "--net", "--pid", "--mount-proc", "--kill-child"];
  const enter = [...isolate, "sh", "-c", 'ip link set lo up && "$@"', "sh"];
  if ((await $({ quiet: true, nothrow: true })`${enter} true`).ok) {
    const { exitCode } = await $({ stdio: "inherit", nothrow: true })`${enter} ${process.argv}`;
    process.exit(exitCode ?? 1);
  }
  console.log("No network namespace can be made here, so only the peers' settings keep them to loopback.\n");
}

const names = ["croft", "node:dgram", "dnss", "dnsdist"];
if (hasCommand("dnscrypt-proxy")) names.push("dnscrypt-proxy");
else console.log("dnscrypt-proxy is not on PATH, so the targets that name it are not run.\n");

using certificate = await makeCertificate();
await using unbound = await startUnbound(certificate);
const setting = {
  certificate,
  upstream: unbound.port,
  plainUpstream: unbound.server.port,
  program: await bundle(certificate),
};
const targets: string[][] = [];
for (const name of asked.length > 0 ? asked : Object.keys(parts)) targets.push(...(await parts[name](setting, names)));
table(["Work", "Target", "Result", "Verdict"], targets);
