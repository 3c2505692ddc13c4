// The converter on a host of its own: a network namespace with several addresses, its own resolv.conf, and no way out.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { dohHost, makeCertificate } from "../../services/dns/rig/index.ts";
import { checkout } from "../../support/croft.ts";
import { ensurePrograms, kdig, run, startAuthority, startDaemon } from "./dns-programs.ts";

const namespace = `croft-dns-${process.pid}`;
const inside = ["ip", "netns", "exec", namespace];
const parts = new AsyncDisposableStack();
let certificate, authority;

const addAddress = (address) => run`ip -n ${namespace} address add ${address} dev lo`;
const ask = (host, from, ...flags) => kdig({ host, port: 53 }, ["-b", from, ...flags, "a.example", "A"], inside);

/** `ip netns exec` gives the command mounts of its own, so only it sees this resolv.conf. */
function serveCommand(listen, upstream = authority.url) {
  const resolvConf = join(certificate.folder, "resolv.conf");
  writeFileSync(resolvConf, "nameserver 127.0.0.1\n");
  return [
    ...[...inside, "sh", "-c", 'mount --bind "$0" /etc/resolv.conf && exec "$@"', resolvConf],
    ...[process.execPath, `${checkout}bin/croft.js`, "serve", "dns"],
    ...["--listen", listen, "--upstream", upstream, "--ca", certificate.certFile],
  ];
}
const serve = (listen, upstream?) => startDaemon(serveCommand(listen, upstream), '"listening"');

beforeAll(async () => {
  await ensurePrograms({ ip: "iproute2" });
  certificate = parts.use(await makeCertificate());
  await run`ip netns add ${namespace}`;
  parts.defer(async () => void (await run`ip netns delete ${namespace}`));
  await run`ip -n ${namespace} link set lo up`;
  for (const address of ["10.0.0.1", "10.0.0.2", "fd00::1", "fd00::2", "203.0.113.9", "2001:db8::9"])
    await addAddress(address);
  authority = parts.use(await startAuthority(certificate, join(import.meta.dirname, "fixtures/dns.zone"), inside));
});
afterAll(() => parts.disposeAsync());

// kdig, like any client, takes no reply from another address than the one that it asked.
test("dnscrypt-proxy #1433: a reply leaves from the address that was asked, even a new one", async () => {
  await using _converter = await serve("0.0.0.0:53,[::]:53");
  for (const [host, from] of [
    ["10.0.0.1", "10.0.0.2"],
    ["10.0.0.2", "10.0.0.1"],
    ["fd00::1", "fd00::2"],
    ["fd00::2", "fd00::1"],
  ]) {
    expect((await ask(host, from)).answer).toHaveLength(2);
  }
  await addAddress("10.0.0.3");
  expect((await ask("10.0.0.3", "10.0.0.1", "+timeout=2", "+retry=9")).answer).toHaveLength(2);
});

test("a public address is refused by default", async () => {
  await using _converter = await serve("10.0.0.1:53,[fd00::1]:53");
  expect((await ask("10.0.0.1", "10.0.0.2")).status).toBe("NOERROR");
  expect(await ask("10.0.0.1", "203.0.113.9")).toMatchObject({ status: "REFUSED", answer: [] });
  expect(await ask("fd00::1", "2001:db8::9")).toMatchObject({ status: "REFUSED", answer: [] });
});

test("dnsproxy #161: as the host's own resolver, it names the loop, and a pinned address ends it", async () => {
  const url = `https://${dohHost}:${authority.httpsPort}/dns-query`;
  {
    await using looping = await serve("127.0.0.1:53", url.replace(dohHost, "doh.example"));
    expect((await ask("127.0.0.1", "127.0.0.1")).status).toBe("SERVFAIL");
    await expect.poll(looping.output, { timeout: 20_000 }).toMatch(/asks the converter for doh\.example.*Pin an/);
  }
  await using _pinned = await serve("127.0.0.1:53", `${url}#127.0.0.1`);
  expect((await ask("127.0.0.1", "127.0.0.1")).answer).toHaveLength(2);
});

test("AdGuardHome #4283: beside a stub on 127.0.0.53, it names the cause, and runs on one address", async () => {
  const flags = ["--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--bind-interfaces", "-a", "127.0.0.53"];
  await using _stub = await startDaemon([...inside, "dnsmasq", ...flags], "started");
  const everywhere = await run`${serveCommand("0.0.0.0:53")}`.nothrow();
  expect(everywhere.exitCode).toBe(1);
  expect(everywhere.stderr).toContain("Cannot listen on 0.0.0.0:53. Another program holds it, often systemd-resolved.");

  await using _converter = await serve("10.0.0.1:53");
  expect((await ask("10.0.0.1", "10.0.0.2")).answer).toHaveLength(2);
});
