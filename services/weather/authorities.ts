import { readFileSync } from "node:fs";

/** Reads a `ca` setting's file at start, so that a wrong one does not pass for a server that is down. */
export function readAuthorities(file: string | undefined): string | undefined {
  if (file === undefined) return undefined;
  let pem: string;
  try {
    pem = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
  } catch (error) {
    throw new Error(`Cannot read the CA file ${file} (${(error as NodeJS.ErrnoException).code}). Check its path.`);
  }
  if (pem.includes("-----BEGIN CERTIFICATE-----")) return pem;
  throw new Error(`${file} holds no PEM certificate. Convert it with "openssl x509 -inform der".`);
}
