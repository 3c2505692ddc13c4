// The two files by which a TLS server proves who it is.
import { createPrivateKey } from "node:crypto";
import { readFileSync } from "node:fs";
import { readAuthorities } from "./certificates.ts";

/** The server's certificate and its chain, as PEM. */
export function readCertificate(file: string): string {
  try {
    return readAuthorities(file);
  } catch (error) {
    throw new Error((error as Error).message.replace(/^ca:/, "cert:"));
  }
}

/** The private key in a PEM or DER file, as PEM. */
export function readPrivateKey(file: string): string {
  try {
    const bytes = readFileSync(file);
    // PEM is ASCII, so dropping zero bytes also reads UTF-16.
    const text = bytes.toString("latin1").replaceAll("\0", "");
    const [, label, body = ""] = /-----BEGIN ((?:RSA |EC )?PRIVATE KEY)-----([^-]*)-----END/.exec(text) ?? [];
    const type = label?.startsWith("RSA") ? "pkcs1" : label?.startsWith("EC") ? "sec1" : "pkcs8";
    const key = createPrivateKey({ key: label ? Buffer.from(body, "base64") : bytes, format: "der", type });
    return key.export({ format: "pem", type: "pkcs8" }).toString();
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    const what = syscall ? `cannot be read (${code})` : "holds no private key, or one with a passphrase";
    throw new Error(`key: ${file} ${what}. Give a PEM file with "-----BEGIN PRIVATE KEY-----" in it.`);
  }
}
