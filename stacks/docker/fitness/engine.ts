import { nodeImage } from "../node.ts";
import { type Finding, fail, isAtLeast, pass, warn } from "./finding.ts";
import { isDesktop, isRootless, isSnap, type Survey } from "./survey.ts";

export interface EngineNeeds {
  /** The sum of the containers' limits. */
  readonly memoryMb: number;
  /** The base of croft's own programs. */
  readonly nodeBase?: string;
}

type Rule = (survey: Survey, needs: EngineNeeds) => Finding | undefined;

const version: Rule = ({ engine: { host }, info: { ServerVersion } }) => {
  if (isAtLeast(ServerVersion, "20.10")) return pass("docker", `${ServerVersion} at ${host}`);
  const detail = `The engine at ${host} is ${ServerVersion}, older than any that croft has run on.`;
  return warn("docker", detail, "Upgrade it to 20.10 or later.");
};

const platform: Rule = ({ info: { OSType }, architecture }, { nodeBase = nodeImage }) => {
  if (OSType !== "linux") {
    return fail("platform", `The engine runs ${OSType} containers.`, "Switch it to Linux containers.");
  }
  // Whoever names a base of their own has found one for this machine.
  if (!["arm", "386"].includes(architecture) || nodeBase !== nodeImage) return undefined;
  return fail(
    "platform",
    `The engine is a 32-bit one (${architecture}), and neither Node 24 nor Kafka has an image for that.`,
    "Install a 64-bit system. A Raspberry Pi 3 or later runs the 64-bit Raspberry Pi OS.",
  );
};

// The provider hands BuildKit its context as a tar file, which that store's worker could not read: moby issue 47717.
const imageStore: Rule = ({ info: { DriverStatus, ServerVersion } }) => {
  const isContainerd = DriverStatus?.some(([, value]) => value?.startsWith("io.containerd.snapshotter"));
  if (!isContainerd || isAtLeast(ServerVersion, "27.5")) return undefined;
  return fail(
    "image store",
    `With the containerd image store, Docker ${ServerVersion} cannot build images for Pulumi.`,
    "Upgrade Docker to 27.5 or later, or turn that store off.",
  );
};

const memory: Rule = ({ info }, { memoryMb }) => {
  if (!info.MemoryLimit) {
    const fix = isRootless(info)
      ? "Boot the host with cgroup v2, and run the engine under systemd."
      : 'Turn the memory cgroup on. On a Raspberry Pi, add "cgroup_enable=memory" to cmdline.txt and restart.';
    return warn("memory", "The engine cannot limit a container's memory, so the containers run with no limit.", fix);
  }
  const totalMb = Math.floor(info.MemTotal / 2 ** 20);
  if (memoryMb <= totalMb) return undefined;
  const detail = `The containers may take ${memoryMb} MiB, and the host has ${totalMb}.`;
  return warn("memory", detail, 'Lower their "memoryMb", or run fewer brokers.');
};

const snap: Rule = ({ info }) => {
  if (!isSnap(info)) return undefined;
  const detail = 'Docker from snap starts no container that has "no-new-privileges", so these run without it.';
  return warn("snap", detail, "To have it, install Docker from apt in place of the snap.");
};

const session: Rule = ({ info }) => {
  if (isDesktop(info)) {
    const detail = "Docker Desktop runs only while its user is signed in and the machine is awake.";
    return warn("reboot", detail, "Have it start at sign-in. For a site that others rely on, use a Linux host.");
  }
  if (!isRootless(info)) return undefined;
  const detail = "A rootless engine starts at boot only if its user's services do.";
  return warn("reboot", detail, 'If you have not yet, run "sudo loginctl enable-linger $USER" on the host.');
};

/** The provider takes a session for each resource that it works on, and a refresh reads them all at once. */
export const sessionsWanted = 64;

// `ssh` makes a connection of its own for each session that the shared one is refused.
const firewall: Rule = ({ engine, machine: { limitsConnections, sshSessions } }) => {
  if (!engine.host.startsWith("ssh://") || !limitsConnections || sshSessions >= sessionsWanted) return undefined;
  return warn(
    "ssh",
    `The host's firewall limits new connections, and its sshd lets one carry only ${sshSessions} commands at once. Pulumi may need more, and be locked out.`,
    `Put "MaxSessions ${sessionsWanted}" in the host's /etc/ssh/sshd_config, and reload sshd.`,
  );
};

export function judgeEngine(survey: Survey, needs: EngineNeeds): Finding[] {
  return [version, platform, imageStore, memory, snap, session, firewall].flatMap((rule) => rule(survey, needs) ?? []);
}
