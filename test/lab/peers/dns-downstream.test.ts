// The converter as the upstream of a LAN's own resolver.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { makeCertificate, runConverter } from "../../services/dns/rig/index.ts";
import * as programs from "./dns-programs.ts";

const { kdig, run } = programs;
const parts = new AsyncDisposableStack();
let certificate, authority, trustAnchor;

const dataOf = ({ answer }) => answer.map((record) => record[4]);
const convert = (upstream, more = {}) => runConverter({ upstream: [upstream], ca: certificate.certFile, ...more });

/** A signed zone, in which one address was changed after the signing. It delegates `corp`, unsigned. */
beforeAll(async () => {
  await programs.ensurePrograms({ "ldns-signzone": "ldnsutils" });
  certificate = parts.use(await makeCertificate());
  const cwd = certificate.folder;
  const records = [
    "@ SOA ns me 1 7200 900 1209600 300",
    "@ NS ns",
    "www A 192.0.2.1",
    "forged A 192.0.2.66",
    "corp NS ns",
  ];
  const large = Array.from({ length: 20 }, (_, n) => `large TXT ${`${n}`.padEnd(250, "x")}`);
  writeFileSync(join(cwd, "zone"), ["$ORIGIN example.", "$TTL 600", ...records, ...large, ""].join("\n"));
  const key = (await run({ cwd })`ldns-keygen -k -a ECDSAP256SHA256 example.`).stdout.trim();
  await run({ cwd })`ldns-signzone -n -t 0 zone ${key}`;
  const signed = join(cwd, "zone.signed");
  writeFileSync(signed, readFileSync(signed, "utf8").replace("192.0.2.66", "192.0.2.99"));
  trustAnchor = join(cwd, `${key}.ds`);
  authority = parts.use(await programs.startAuthority(certificate, signed));
});
afterAll(() => parts.disposeAsync());

async function startValidator(converter) {
  const server = { host: "127.0.0.1", port: await programs.freePort() };
  const unbound = await programs.startUnbound(
    programs.unboundConfig(certificate.folder, server.port, [
      ...[`trust-anchor-file: ${trustAnchor}`, "do-not-query-localhost: no", "use-caps-for-id: yes"],
      ...["forward-zone:", 'name: "."', `forward-addr: 127.0.0.1@${converter.server.port}`],
    ]),
  );
  return { ...unbound, ask: (...words) => kdig(server, ["+adflag", ...words]) };
}

test("unbound accepts a LAN's names below a signed zone, as it gets the proof that they are unsigned", async () => {
  await using router = await convert("https://127.0.0.1:1/", {
    records: { "nas.corp.example": "192.168.1.3", "corp.example": "192.168.1.1" },
  });
  const lan = { resolver: `127.0.0.1:${router.server.port}`, zones: ["corp.example"] };
  await using converter = await convert(authority.url, { lan });
  await using validator = await startValidator(converter);
  expect(dataOf(await validator.ask("nas.corp.example", "A"))).toEqual(["192.168.1.3"]);
});

test.for(["RFC 8484", "JSON"])("unbound validates DNSSEC through it, over %s", async (protocol) => {
  using api = await programs.startJsonApi(certificate, (name, type, dnssecOk) =>
    kdig(authority.server, [dnssecOk ? "+dnssec" : "+nodnssec", "-q", name, "-t", type]),
  );
  await using converter = await convert(protocol === "JSON" ? `json+${api.url}` : authority.url);
  await using validator = await startValidator(converter);
  const { ask } = validator;
  const validated = { flags: expect.arrayContaining(["ad"]) };

  const found = await ask("www.example", "A");
  expect(found).toMatchObject(validated);
  expect(dataOf(found)).toEqual(["192.0.2.1"]);
  expect(await ask("absent.example", "A")).toMatchObject({ ...validated, status: "NXDOMAIN" });
  expect(await ask("large.example", "TXT")).toMatchObject({ ...validated, answer: { length: 20 } });
  expect((await ask("forged.example", "A")).status).toBe("SERVFAIL");
  expect(dataOf(await ask("+cdflag", "forged.example", "A"))).toEqual(["192.0.2.99"]);
});

test("dnsmasq forwards to it, and answers its LAN zones in turn", async () => {
  const server = { host: "127.0.0.1", port: await programs.freePort() };
  await using converter = await convert(authority.url, {
    lan: { resolver: `127.0.0.1:${server.port}`, zones: ["lan"] },
  });
  const flags = [
    ...["--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--bind-interfaces"],
    ...["--listen-address=127.0.0.1", `--port=${server.port}`, `--server=127.0.0.1#${converter.server.port}`],
    ...["--local=/lan/", "--bogus-priv", "--host-record=nas.lan,192.168.1.3", "--add-subnet=24", "--add-mac"],
  ];
  await using _dnsmasq = await programs.startDaemon(["dnsmasq", ...flags], "using nameserver");

  expect(dataOf(await kdig(server, ["www.example", "A"]))).toEqual(["192.0.2.1"]);
  expect((await kdig(server, ["absent.example", "A"])).status).toBe("NXDOMAIN");
  expect((await kdig(server, ["large.example", "TXT"])).answer).toHaveLength(20);
  expect((await kdig(server, ["+dnssec", "www.example", "A"])).answer.map(([, , , type]) => type)).toEqual([
    "A",
    "RRSIG",
  ]);

  expect(dataOf(await kdig(converter.server, ["nas.lan", "A"]))).toEqual(["192.168.1.3"]);
  expect(dataOf(await kdig(converter.server, ["-x", "192.168.1.3"]))).toEqual(["nas.lan."]);
  expect((await kdig(converter.server, ["absent.lan", "A"])).status).toBe("NXDOMAIN");
  // Each of the two takes this name for the other's.
  expect((await kdig(server, ["loop.home.arpa", "A"])).status).toBe("SERVFAIL");
  expect(converter.status().queries).toBeLessThan(30);
});
