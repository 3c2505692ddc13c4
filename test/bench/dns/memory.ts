import { readFileSync } from "node:fs";
import { fuzz } from "../../services/dns/fuzz.ts";
import { peers } from "./peers.ts";
import { table, target, whole } from "./report.ts";
import { dnsperf, namesFile } from "./throughput.ts";

const names = 100_000;

export function megabytes(pid, field) {
  return (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))![1]) * 1024) / 1e6;
}

/** The peak is what counts, so that the garbage of filling the cache at full speed is in the figure. */
export async function memory(setting) {
  await using croft = await peers.croft(setting);
  await dnsperf(croft, namesFile(setting.certificate, "kept", names), ["-q", 50, "-n", 1]);
  const { cacheEntries } = await croft.status();
  if (cacheEntries < names) throw new Error(`Only ${cacheEntries} names were cached.`);
  const peak = megabytes(croft.pid, "VmHWM");
  return [
    target(
      "Memory with 100,000 names cached",
      "under 150 MB",
      peak,
      (size) => size < 150,
      (size) => `${whole(size)} MB at its peak`,
    ),
  ];
}

export async function fuzzing({ program }) {
  const sizes: number[] = [];
  await fuzz(1_000_000, { program, onTenth: (pid) => sizes.push(megabytes(pid, "VmRSS")) });
  table(
    ["Damaged packets, thousands", ...sizes.map((_, n) => whole((n + 1) * 100))],
    [["Resident MB", ...sizes.map(whole)]],
  );
  const growth = Math.max(...sizes.slice(5)) / Math.max(...sizes.slice(0, 5));
  return [
    target(
      "Memory over a million damaged packets",
      "second half within 1.1× the first",
      growth,
      (ratio) => ratio <= 1.1,
    ),
  ];
}
