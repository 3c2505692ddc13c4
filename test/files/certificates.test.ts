import { X509Certificate } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { rootCertificates } from "node:tls";
import { expect, test } from "vitest";
import { readAuthorities } from "../../files/certificates.ts";
import { connect } from "../../services/weather/kafka/client.ts";
import { WebClient } from "../../services/weather/web-client.ts";
import { settingsFiles } from "../../stacks/docker/service.ts";
import { scratch } from "../support/scratch.ts";

const [one, other] = rootCertificates.slice(0, 2).map((pem) => new X509Certificate(pem));

test.each([
  ["PEM", `${one}`, `${one}`],
  ["DER", one.raw, `${one}`],
  [
    "a bundle with comments and CRLF",
    `# first\n${one}\nsubject=second\n${other}`.replaceAll("\n", "\r\n"),
    `${one}${other}`,
  ],
  ["PEM as PowerShell saves it", Buffer.from(`\ufeff${one}`, "utf16le"), `${one}`],
])("every part reads %s as a ca", (_, content, pem) => {
  using data = scratch();
  const ca = join(data.folder, "ca.crt");
  writeFileSync(ca, content);
  expect(readAuthorities(ca)).toBe(pem);
  expect(Object.values(settingsFiles({ ca }))).toContain(pem);
  expect(() => new WebClient(ca).close()).not.toThrow();
  expect(() => connect({ brokers: ["127.0.0.1:1"], tls: true, ca }).destroy()).not.toThrow();
});

test("a file with no certificate, or with half of one, is refused", () => {
  using data = scratch();
  const file = join(data.folder, "ca.pem");
  for (const content of ["", "hello", `${one}`.slice(0, 300)]) {
    writeFileSync(file, content);
    expect(() => readAuthorities(file)).toThrow("holds no certificate, or a damaged one");
  }
});
