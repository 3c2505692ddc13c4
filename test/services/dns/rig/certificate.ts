import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generate } from "selfsigned";

/** No resolver knows this name, so only a pinned address or the rig's proxy can reach it. */
export const dohHost = "doh.invalid";

const altNames = [
  { type: 2 as const, value: dohHost },
  { type: 7 as const, ip: "127.0.0.1" },
];
const signed = generate([{ name: "commonName", value: dohHost }], {
  keyType: "ec",
  algorithm: "sha256",
  extensions: [
    { name: "basicConstraints", cA: true },
    { name: "subjectAltName", altNames },
  ],
});

/** This process's certificate for `dohHost` and 127.0.0.1, as text and in files that last until it is disposed of. */
export async function makeCertificate() {
  const { cert, private: key } = await signed;
  const folder = mkdtempSync(join(tmpdir(), "croft-dns-"));
  const [certFile, keyFile] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  writeFileSync(certFile, cert);
  writeFileSync(keyFile, key);
  return { cert, key, certFile, keyFile, folder, [Symbol.dispose]: () => rmSync(folder, { recursive: true }) };
}
