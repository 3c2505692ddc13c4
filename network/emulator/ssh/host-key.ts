import { createHash, generateKeyPairSync } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import ssh2, { type ParsedKey } from "ssh2";
import { readText } from "../../../files/text.ts";

/** ECDSA by default, because an RSA key takes a thousand times as long to make. */
export function generateHostKey(type: "ecdsa" | "rsa" = "ecdsa"): string {
  const { privateKey } =
    type === "rsa"
      ? generateKeyPairSync("rsa", { modulusLength: 2048 })
      : generateKeyPairSync("ec", { namedCurve: "P-256" });
  return privateKey.export({ type: type === "rsa" ? "pkcs1" : "sec1", format: "pem" }).toString();
}

export function readKey(text: string | Buffer, kind: "private" | "public"): ParsedKey {
  const key = ssh2.utils.parseKey(text);
  if (!(key instanceof Error) && key && (kind === "public" || key.isPrivateKey())) return key;
  throw new Error(
    kind === "private"
      ? "The host key is not a private key without a passphrase. Make one with `ssh-keygen -t rsa -N '' -f FILE`."
      : "An authorized key is not an SSH public key. Give a line of a .pub file.",
  );
}

export function keyFingerprint(key: ParsedKey): string {
  return `SHA256:${createHash("sha256").update(key.getPublicSSH()).digest("base64").replace(/=+$/, "")}`;
}

/** The key in this file, which is made if it is missing. */
export function keptHostKey(file: string): string {
  // RSA, as on a real switch, and so that the same file serves the legacy quirks.
  if (!existsSync(file)) writeFileSync(file, generateHostKey("rsa"), { mode: 0o600, flag: "wx" });
  return readText(file);
}
