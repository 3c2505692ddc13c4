import { existsSync } from "node:fs";
import { $, which } from "zx";

/** Commands, each with the Debian package that holds it. */
export type Packages = Readonly<Record<string, string>>;

/** As root on Debian, installs the packages of the commands that are missing. Elsewhere it says what to run. */
export async function ensurePackages(packages: Packages, say: (line: string) => void = console.error): Promise<void> {
  const absent = Object.entries(packages).filter(([command]) => which.sync(command, { nothrow: true }) === null);
  if (absent.length === 0) return;
  const names = [...new Set(absent.map(([, name]) => name))];
  if (process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) {
    const commands = absent.map(([command]) => command).join(", ");
    throw new Error(`Missing: ${commands}. On Debian, run: sudo apt-get install ${names.join(" ")}`);
  }
  say(`Installing system packages: ${names.join(", ")}`);
  const apt = $({ quiet: true, env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
  await apt`apt-get update`.nothrow();
  await apt`apt-get install --yes --no-install-recommends -o DPkg::Lock::Timeout=300 ${names}`;
}
