import { existsSync } from "node:fs";
import { delimiter, isAbsolute } from "node:path";
import pLimit from "p-limit";
import { $, which } from "zx";

/** Commands, or the whole paths of files, each with the Debian package that holds it. */
export type Packages = Readonly<Record<string, string>>;

const oneAtATime = pLimit(1);

/** The units that Debian starts on the machine's own network as a package is installed. The lab wants only the programs. */
const daemons: Readonly<Record<string, readonly string[]>> = {
  dnsdist: ["dnsdist.service"],
  dnss: ["dnss.service", "dnss.socket"],
  minidlna: ["minidlna.service"],
  mosquitto: ["mosquitto.service"],
  "openssh-server": ["ssh.service", "ssh.socket"],
  prometheus: ["prometheus.service"],
  tor: ["tor.service"],
  unbound: ["unbound.service"],
};

// Debian keeps daemons off an ordinary PATH, and Go's own installer leaves PATH to the user.
for (const folder of ["/usr/sbin", "/sbin", "/usr/local/go/bin"]) {
  const listed = process.env.PATH?.split(delimiter).includes(folder);
  if (!listed && existsSync(folder)) process.env.PATH += `${delimiter}${folder}`;
}

export function hasCommand(command: string): boolean {
  return isAbsolute(command) ? existsSync(command) : which.sync(command, { nothrow: true }) !== null;
}

export function canInstall(): boolean {
  return process.getuid?.() === 0 && existsSync("/etc/debian_version");
}

/** As root on Debian, installs the packages of the commands that are missing. Elsewhere it says what to run. */
export function ensurePackages(packages: Packages, say: (line: string) => void = console.error): Promise<void> {
  return oneAtATime(async () => {
    const absent = Object.entries(packages).filter(([command]) => !hasCommand(command));
    if (absent.length === 0) return;
    const commands = absent.map(([command]) => command).join(", ");
    const names = [...new Set(absent.map(([, name]) => name))];
    if (!canInstall()) throw new Error(`Missing: ${commands}. On Debian, run: sudo apt-get install ${names.join(" ")}`);

    say(`Installing system packages: ${names.join(", ")}`);
    const apt = $({ quiet: true, nothrow: true, env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
    // apt refuses to work after an interrupted install until this has been run.
    await apt`dpkg --configure --pending`;
    await apt`apt-get update`;
    const result = await apt`apt-get install --yes --no-install-recommends -o DPkg::Lock::Timeout=300 ${names}`;
    if (!result.ok)
      throw new Error(`Missing: ${commands}, and apt-get could not install them:\n${result.stderr.trim()}`);
    const started = existsSync("/run/systemd/system") ? names.flatMap((name) => daemons[name] ?? []) : [];
    if (started.length > 0) await apt`systemctl disable --now ${started}`;
  });
}
