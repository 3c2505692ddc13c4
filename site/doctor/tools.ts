import { delimiter } from "node:path";
import { $, which } from "zx";
import { docker, type Engine } from "../../stacks/docker/engine.ts";
import { complaint, hasPulumi, oldestPulumi, pulumi } from "../pulumi.ts";
import { type Finding, fail, isAtLeast, pass, warn } from "./finding.ts";

const installPulumi =
  'Install it as https://www.pulumi.com/docs/install/ says, or run "npx pulumi" in the project, which downloads it.';

/** The user's own PATH: croft's launcher and `npx` each put a Node in front that a plain `pulumi up` would not see. */
function shellPath(): string {
  const added = process.env.npm_command ? /node_modules[\\/](\.bin|node[\\/]bin)$/ : /node_modules[\\/]node[\\/]bin$/;
  return (process.env.PATH ?? "")
    .split(delimiter)
    .filter((folder) => !added.test(folder))
    .join(delimiter);
}

export async function checkNode(): Promise<Finding> {
  const node = which.sync("node", { path: shellPath(), nothrow: true });
  const version = node && (await $({ quiet: true, nothrow: true })`${node} --version`).stdout.trim();
  if (version && isAtLeast(version, "24")) return pass("node", version);
  return warn(
    "node",
    `The Node on PATH is ${version || "missing"}. croft brings Node 24 for itself, but Pulumi runs the one on PATH.`,
    'In the project, run "npx pulumi" in place of "pulumi". Or install Node 24.',
  );
}

export async function checkPulumi(): Promise<Finding> {
  if (!hasPulumi()) return fail("pulumi", "Pulumi is not installed.", installPulumi);
  const { ok, stdout, stderr } = await pulumi(["version"], { timeout: "1m" });
  if (!ok) return fail("pulumi", `"pulumi version" failed: ${complaint(stderr)}.`, installPulumi);
  const version = stdout.trim();
  if (isAtLeast(version, oldestPulumi)) return pass("pulumi", version);
  return fail("pulumi", `Pulumi is ${version}, and croft needs ${oldestPulumi} or later.`, installPulumi);
}

function reachFix({ host }: Engine, reason: string): string {
  if (host.startsWith("ssh://"))
    return `Make "ssh ${host} docker ps" work without a question, or correct croft:docker.host.`;
  if (/permission denied/i.test(reason)) return 'Run "sudo usermod -aG docker $USER", and log in again.';
  if (/not found/i.test(reason)) return "Install Docker, or set croft:docker.host to ssh://USER@HOST.";
  return 'Start Docker ("sudo systemctl start docker"), or correct DOCKER_HOST or croft:docker.host.';
}

export interface EngineInfo {
  readonly ServerVersion?: string;
  readonly ServerErrors?: readonly string[];
  readonly MemoryLimit: boolean;
  readonly MemTotal: number;
}

export function judgeEngine({ host }: Engine, info: EngineInfo, memoryMb: number): Finding[] {
  const version = info.ServerVersion ?? "";
  const totalMb = Math.floor(info.MemTotal / 2 ** 20);
  const findings = [
    isAtLeast(version, "20.10")
      ? pass("docker", `${version} at ${host}`)
      : warn(
          "docker",
          `The engine at ${host} is ${version}, older than any that croft has run on.`,
          "Upgrade it to 20.10 or later.",
        ),
  ];
  if (!info.MemoryLimit) {
    const fix = 'Turn the memory cgroup on. On a Raspberry Pi, add "cgroup_enable=memory" to cmdline.txt and restart.';
    findings.push(warn("memory", "The engine's kernel cannot limit a container's memory.", fix));
  } else if (memoryMb > totalMb) {
    const detail = `The containers may take ${memoryMb} MiB, and the host has ${totalMb}.`;
    findings.push(warn("memory", detail, 'Lower their "memoryMb", or run fewer brokers.'));
  }
  return findings;
}

/** `memoryMb` is the sum of the containers' limits, and `uplink` a network that has to be there already. */
export async function checkDocker(engine: Engine, needs: { memoryMb: number; uplink?: string }): Promise<Finding[]> {
  const { stdout, stderr } = await docker(engine, "info", "--format", "{{json .}}");
  const info = stdout.startsWith("{") ? (JSON.parse(stdout) as EngineInfo) : undefined;
  if (!info?.ServerVersion) {
    const reason = (info?.ServerErrors?.join(" ") ?? stderr).trim().replace(/\s+/g, " ");
    return [fail("docker", `Cannot reach the engine at ${engine.host}: ${reason}`, reachFix(engine, reason))];
  }
  const findings = judgeEngine(engine, info, needs.memoryMb);
  if (needs.uplink !== undefined && !(await docker(engine, "network", "inspect", "--", needs.uplink)).ok) {
    findings.push(
      fail("uplink", `The engine has no network "${needs.uplink}".`, "Create it, or remove croft:docker.uplink."),
    );
  }
  return findings;
}
