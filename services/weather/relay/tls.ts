import { createPrivateKey, X509Certificate } from "node:crypto";
import { renameSync, writeFileSync } from "node:fs";
import type { TlsOptions } from "node:tls";
import { readCertificate, readPrivateKey } from "../../../files/identity.ts";
import type { Log } from "../../runtime/log.ts";
import type { TlsSettings } from "./settings.ts";

interface Identity {
  readonly cert: string;
  readonly key: string;
}

function readIdentity(certFile: string, keyFile: string): Identity {
  const [cert, key] = [readCertificate(certFile), readPrivateKey(keyFile)];
  if (new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) return { cert, key };
  throw new Error(`key: ${keyFile} is not the key of the first certificate in ${certFile}. Give a matching pair.`);
}

/** Made once and kept, so that a browser or a console that has accepted it goes on doing so. */
async function selfSigned(file: string, names: readonly string[], log: Log): Promise<Identity> {
  try {
    return readIdentity(file, file);
  } catch {
    log.info({ file }, "making a self-signed certificate");
  }
  const { generate } = await import("selfsigned");
  const [commonName = "croft-relay"] = names;
  // RSA, as old consoles know no elliptic curves.
  const { cert, private: key } = await generate([{ name: "commonName", value: commonName }], {
    keySize: 2048,
    algorithm: "sha256",
    notAfterDate: new Date(Date.now() + 20 * 365 * 86_400_000),
    extensions: [
      { name: "subjectAltName", altNames: [...new Set([commonName, ...names])].map((value) => ({ type: 2, value })) },
    ],
  });
  writeFileSync(`${file}.new`, `${key}\n${cert}\n`, { mode: 0o600 });
  renameSync(`${file}.new`, file);
  return { cert, key };
}

/** `file` is where a self-signed certificate is kept, and `names` are what it is made out to. */
export async function tlsOptions(
  { cert, key }: TlsSettings,
  file: string,
  names: readonly string[],
  log: Log,
): Promise<TlsOptions> {
  const identity = cert && key ? readIdentity(cert, key) : await selfSigned(file, names, log);
  // The AcuRite Access speaks nothing newer than TLS 1.1. A client that can do better still does.
  return { ...identity, minVersion: "TLSv1", ciphers: "HIGH:!aNULL:!PSK:!SRP:@SECLEVEL=0" };
}
