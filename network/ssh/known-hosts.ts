import { createHash, createHmac } from "node:crypto";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export interface KnownKey {
  readonly type: string;
  readonly fingerprint: string;
  readonly revoked: boolean;
  /** Counted from 1. */
  readonly line: number;
}

/** As `ssh-keygen -l` prints it. */
export function keyFingerprint(key: Buffer): string {
  return `SHA256:${createHash("sha256").update(key).digest("base64").replace(/=+$/, "")}`;
}

/** The file that a login names, or else the usual ones that exist. */
export function knownHostsFiles(named: string | undefined): string[] {
  const usual = [join(homedir(), ".ssh", "known_hosts"), "/etc/ssh/ssh_known_hosts"];
  return named === undefined ? usual.filter((file) => existsSync(file)) : [named];
}

/** The keys that a known_hosts file holds for a host. Certificate authorities are passed over: IOS offers plain keys. */
export function knownKeys(text: string, host: string, port: number): KnownKey[] {
  const name = (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
  return text.split("\n").flatMap((entry, at) => {
    const words = entry.trim().split(/\s+/);
    const marker = words[0]?.startsWith("@") ? words.shift() : undefined;
    const [hosts = "", type = "", key] = words;
    if (key === undefined || hosts.startsWith("#") || (marker ?? "@revoked") !== "@revoked") return [];
    if (!covers(hosts, name)) return [];
    return [
      { type, fingerprint: keyFingerprint(Buffer.from(key, "base64")), revoked: marker !== undefined, line: at + 1 },
    ];
  });
}

function covers(hosts: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|([^|]+)\|(.+)$/.exec(hosts) ?? [];
  if (salt !== undefined) return createHmac("sha1", Buffer.from(salt, "base64")).update(name).digest("base64") === hash;
  const matching = hosts.split(",").filter((pattern) => wildcard(pattern.replace(/^!/, "")).test(name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith("!"));
}

function wildcard(pattern: string): RegExp {
  const source = pattern
    .replace(/[^\w*?]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  return new RegExp(`^${source}$`, "i");
}
