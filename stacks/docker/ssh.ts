import { mkdirSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { $ } from "zx";
import type { Engine } from "./engine.ts";

const lingerSeconds = 15;

// A firewall may lock out whoever connects six times in 30 s, as `ufw limit` does. The path is the same text on every
// machine, since Pulumi's state holds it.
const sharing = [
  "ControlMaster=auto",
  "ControlPath=~/.ssh/croft-%C",
  `ControlPersist=${lingerSeconds}`,
  "ServerAliveInterval=15",
].flatMap((option) => ["-o", option]);

const unattended = ["-o", "BatchMode=yes", "-o", "ConnectTimeout=15"];
const blocking = $({ sync: true, quiet: true, nothrow: true, timeout: "1m", stdio: ["ignore", "pipe", "pipe"] });

/** For whichever shell the account has. fish reads a backslash even between single quotes, so that goes outside too. */
export function quoteForAnyShell(word: string): string {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replace(/['\\]/g, "'\\$&'")}'`;
}

/** Docker lets an ssh:// URL end in the path of the engine's socket. `ssh` takes no path. */
export function splitSshUrl(url: string): { login: string; socket?: string } {
  const [, login = url, socket] = /^(ssh:\/\/[^/]*)(?:\/|(\/.+))?$/.exec(url) ?? [];
  return { login, socket };
}

function canKeepSockets(): boolean {
  try {
    // `ssh` takes ~ from the account, whatever HOME says.
    mkdirSync(join(userInfo().homedir, ".ssh"), { recursive: true, mode: 0o700 });
    return true;
  } catch {
    return false;
  }
}

const connections = new Map<string, { readonly options: readonly string[]; usedAt: number }>();

function connection({ host, sshOptions }: Engine): { readonly options: readonly string[]; usedAt: number } {
  const key = JSON.stringify([host, sshOptions]);
  const known = connections.get(key);
  if (known) return known;
  // A shared connection of the user's own may be the only way in that asks no question.
  const hasOwn = /^controlpath /m.test(blocking`ssh -G ${sshOptions} -- ${splitSshUrl(host).login}`.stdout);
  const fresh = { options: hasOwn || !canKeepSockets() ? sshOptions : [...sshOptions, ...sharing], usedAt: 0 };
  connections.set(key, fresh);
  return fresh;
}

/** The arguments with which any `ssh`, the Docker provider's too, shares one connection to the engine's host. */
export function sharedSshOptions(engine: Engine): string[] | undefined {
  return engine.host.startsWith("ssh://") ? [...connection(engine).options] : undefined;
}

/** The command line that runs `words` on the engine's host. It opens the shared connection if that may have lapsed. */
export function overSsh(engine: Engine, words: readonly string[]): string[] {
  const shared = connection(engine);
  const ssh = ["ssh", ...shared.options, ...unattended, "--", splitSshUrl(engine.host).login];
  // Commands that start together would each find no connection to share, and each make one.
  if (Date.now() - shared.usedAt > (lingerSeconds * 1000) / 2) blocking`${ssh} true`;
  shared.usedAt = Date.now();
  return [...ssh, words.map(quoteForAnyShell).join(" ")];
}
