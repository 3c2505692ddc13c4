import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { dnsSettings, presets } from "../../../services/dns/settings.ts";
import { parseUpstreams } from "../../../services/dns/upstream/upstream.ts";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { croft } from "../../support/croft.ts";
import { address, ask, makeCertificate, startDoh, startRig, startSocks, until } from "./rig/index.ts";

test("croft serve dns answers through SOCKS, rotates on SIGHUP, and finishes its queries on SIGTERM", async () => {
  using certificate = await makeCertificate();
  using doh = await startDoh(certificate);
  using socks = await startSocks();
  const flags = ["--upstream", doh.namedUrl, "--ca", certificate.certFile, "--socks", socks.address];
  const running = croft(["serve", "dns", "--listen", "127.0.0.1:0", ...flags]);
  using _ = { [Symbol.dispose]: () => void running.child?.kill("SIGKILL") };
  let log = "";
  running.stderr.on("data", (text) => (log += text));
  const server = parseEndpoint(await until(() => /"listen":\["(.*?)"/.exec(log)?.[1]));
  expect((await ask(server, "a.example")).data).toEqual(["192.0.2.1"]);

  const carrier = socks.carrierOf(doh.requests[0]);
  running.child?.kill("SIGHUP");
  await until(() => log.includes("rotated to new circuits") && !carrier.open);

  doh.respond = async ({ name }) => {
    running.child?.kill("SIGTERM");
    await until(() => log.includes("stopping"));
    doh.respond = () => address(name);
    return address(name);
  };
  expect((await ask(server, "last.example")).data).toEqual(["192.0.2.1"]);
  expect(await running).toMatchObject({ exitCode: 0, stdout: "" });
});

describe("settings", () => {
  const problemWith = (settings) => dnsSettings.safeParse({ upstream: ["https://doh.invalid/"], ...settings }).error;

  test("rotate hourly, listen on loopback and log no names by default", () => {
    const defaults = { rotateSeconds: 3600, listen: ["127.0.0.1:53"], logNames: false };
    expect(dnsSettings.parse({ upstream: ["https://doh.invalid/"] })).toMatchObject(defaults);
  });

  test("have presets that need no lookup of their own name", () => {
    const parsed = parseUpstreams(Object.keys(presets));
    expect(parsed.map(({ label, url, pins }) => [label, url.origin + url.pathname, pins[0]])).toEqual([
      ["google", "https://dns.google/dns-query", "8.8.8.8"],
      ["google-json", "https://dns.google/resolve", "8.8.8.8"],
      ["cloudflare", "https://cloudflare-dns.com/dns-query", "1.1.1.1"],
      ["quad9", "https://dns.quad9.net/dns-query", "9.9.9.9"],
    ]);
  });

  test.for<any>([
    [{ upstream: ["http://doh.invalid/"] }, "such as https://"],
    [{ upstream: ["https://me:secret@doh.invalid/"] }, "with no login"],
    [{ upstream: ["https://doh.invalid/#not-an-address"] }, "#192.0.2.1"],
    [{ upstream: ["constructor"] }, "write google"],
    [{ listen: ["localhost:53"] }, "an IP address and a port"],
    [{ allow: ["192.168.1.0/33"] }, "an address or a subnet"],
    [{ lan: { resolver: "127.0.0.1:53", zones: ["*.lan"] } }, "no wildcard"],
    [{ lan: { resolver: "127.0.0.1:53", zones: [`${"a.".repeat(126)}bc`] } }, "at most 253"],
    [{ rotateSeconds: 5 }, "once in 10 s"],
    [{ sock: "127.0.0.1:9050" }, "Unrecognized key"],
  ])("refuse %j", ([settings, advice]) => {
    expect(problemWith(settings)?.message).toContain(advice);
  });

  test.for<any>([
    [{ control: { address: "127.0.0.1:9" } }, "queries would bypass Tor"],
    [{ upstream: ["https://doh.onion/dns-query#127.0.0.1"] }, "only Tor can reach"],
    [{ ca: import.meta.filename }, "holds no certificate"],
    [{ ca: `${import.meta.filename}.absent` }, "cannot be read (ENOENT)"],
  ])("stop the start with %j", async ([settings, advice]) => {
    await expect(startRig({ settings })).rejects.toThrow(advice);
  });

  test.for<any>([
    ["as Notepad saves it", (pem) => `\uFEFF${pem.replace(/\r?\n/g, "\r\n")}`],
    ["as PowerShell saves it", (pem) => Buffer.from(`\uFEFF${pem}`, "utf16le")],
    ["in DER", (pem) => Buffer.from(pem.replace(/-.*-/g, ""), "base64")],
  ])("take a certificate %s", async ([, save]) => {
    const settings = ({ certificate }) => {
      const ca = join(certificate.folder, "saved");
      writeFileSync(ca, save(certificate.cert));
      return { ca };
    };
    await using rig = await startRig({ settings });
    expect((await rig.ask("a.example")).rcode).toBe("NOERROR");
  });
});
