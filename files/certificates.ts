import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";

/** The certificates in a PEM or DER file, as PEM. Node would take a file with none in silence, and then trust nobody. */
export function readAuthorities(file: string): string {
  try {
    const bytes = readFileSync(file);
    // PEM is ASCII, so dropping zero bytes also reads the UTF-16 that PowerShell writes.
    const text = bytes.toString("latin1").replaceAll("\0", "");
    const blocks = [...text.matchAll(/-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----/g)];
    const encoded = blocks.length > 0 ? blocks.map(([, body = ""]) => Buffer.from(body, "base64")) : [bytes];
    return encoded.map((der) => new X509Certificate(der).toString()).join("");
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    const what = syscall ? `cannot be read (${code})` : "holds no certificate, or a damaged one";
    throw new Error(`ca: ${file} ${what}. Give a DER file, or a PEM file with "-----BEGIN CERTIFICATE-----" in it.`);
  }
}
