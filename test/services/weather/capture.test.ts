import { createSocket } from "node:dgram";
import { once } from "node:events";
import { statSync } from "node:fs";
import { connect } from "node:tls";
import dnsPacket from "dns-packet";
import { afterEach, describe, expect, it } from "vitest";
import { capturedNames } from "../../../services/weather/capture/settings.ts";
import { forwardingUrl } from "../../../services/weather/forward/wunderground.ts";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import { capturedRecords, captureProblems } from "../../../stacks/parts/relay/capture.ts";
import { relayPorts, relaySchema } from "../../../stacks/parts/relay/schema.ts";
import { freePort, loopbackCertificate, Rig, sendRaw, until } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const [rapid, ordinary] = ["rtupdate.wunderground.com", "weatherstation.wunderground.com"];
const upload = "GET /x.php?ID=a&tempf=50 HTTP/1.0\r\n\r\n";

describe("capture", () => {
  it.each([
    [{ capture: true, wunderground: {} }, [rapid]],
    [{ capture: true, wunderground: { enabled: false } }, []],
    [{ capture: true, passOn: ["http://hubapi.myacurite.com", "http://ha.example/x"] }, ["hubapi.myacurite.com"]],
    [{ capture: ["API.ambientweather.net."], wunderground: {} }, ["api.ambientweather.net"]],
    [{ wunderground: {} }, []],
  ])("takes only names that are forwarded or listed: %j", (settings, names) => {
    expect(capturedNames(settings)).toEqual(names);
  });

  it.each([
    [{ capture: true }, /would capture nothing/],
    [{ capture: ["atlasapi.myacurite.com"] }, /Set "tls"/],
    [{ capture: [rapid, ordinary], wunderground: {} }, /itself sends to weatherstation.*"resolvers"/],
    [{ capture: true, passOn: ["http://hubapi.myacurite.com"] }, /itself sends to hubapi/],
    [{ capture: ["192.168.1.1"] }, /host name/],
  ])("refuses %j", (settings, message) => {
    expect(relaySettings.safeParse(settings).error.issues[0].message).toMatch(message);
  });

  it("leaves the relay the one of Weather Underground's hosts that is not captured", () => {
    const reading = { observedAt: "2026-01-01T00:00:00.000Z", values: {}, metric: {} };
    const sent = (rapidFire, captured) => forwardingUrl(undefined, { id: "a" }, { reading, rapidFire }, [captured]);
    expect(
      [sent("5", rapid), sent(undefined, ordinary)].map((url) => [url.host, url.searchParams.get("realtime")]),
    ).toEqual([
      [ordinary, null],
      [rapid, "1"],
    ]);
  });

  it("listens on a port of its own, and finds a captured name's real address through `resolvers`", async () => {
    const resolver = createSocket("udp4").on("message", (bytes, { port, address }) => {
      const { id, questions } = dnsPacket.decode(bytes);
      const answers = [{ type: "A", name: questions[0].name, data: "127.0.0.1" }];
      resolver.send(dnsPacket.encode({ type: "response", id, questions, answers }), port, address);
    });
    await once(resolver.bind(0, "127.0.0.1"), "listening");
    rig.defer(() => resolver.close());
    const hosts = [];
    const maker = await rig.server((_, response, { headers }) => hosts.push(headers.host) && response.end());
    const relay = await rig.relay({
      capture: ["maker.test"],
      captureListen: "127.0.0.1:0",
      passOn: [`http://maker.test:${maker.port}`],
      resolvers: [`127.0.0.1:${resolver.address().port}`],
    });
    expect(await sendRaw(relay.captureAddress.port, upload)).toMatch(/success\n$/);
    expect(await until("the maker to have it", () => hosts[0])).toBe(`maker.test:${maker.port}`);
  });

  it("in a stack publishes port 80, and gives the DNS the relay's address", () => {
    const keys = { capture: true, wunderground: {}, tls: { publish: "192.168.1.10" } };
    const relay = relaySchema.parse({ publish: "192.168.1.10:8080", ...keys });
    expect(capturedRecords(relay)).toEqual({ [rapid]: "192.168.1.10" });
    expect(relayPorts("relay", relay).map(({ address }) => address.port)).toEqual([8080, 80, 443]);
    expect(relayPorts("relay", { publish: "192.168.1.10:80", capture: true })).toHaveLength(1);
    expect([...captureProblems(relaySchema.parse({ publish: "0.0.0.0", ...keys }))]).toMatchObject([
      { path: ["capture"] },
    ]);
  });
});

describe("the HTTPS port", () => {
  async function uploadSecurely({ tlsAddress }, options) {
    const socket = connect({ ...tlsAddress, ...options });
    await once(socket, "secureConnect");
    const seen = { version: socket.getProtocol(), fingerprint: socket.getPeerCertificate().fingerprint256 };
    socket.write(upload);
    return { ...seen, reply: Buffer.concat(await socket.toArray()).toString() };
  }

  it("takes TLS 1.1 with a self-signed certificate, which is the same after a restart", async () => {
    const settings = { tls: { publish: "127.0.0.1:0" }, dataDir: rig.folder() };
    const first = await rig.relay(settings);
    const old = {
      rejectUnauthorized: false,
      minVersion: "TLSv1",
      maxVersion: "TLSv1.1",
      ciphers: "AES128-SHA:@SECLEVEL=0",
    };
    const before = await uploadSecurely(first, old);
    expect(before).toMatchObject({ version: "TLSv1.1", reply: expect.stringMatching(/success\n$/) });
    await first.stop();
    const after = await uploadSecurely(await rig.relay(settings), { rejectUnauthorized: false });
    expect(after).toMatchObject({ version: "TLSv1.3", fingerprint: before.fingerprint });
    expect(statSync(`${settings.dataDir}/tls.pem`).mode & 0o777).toBe(0o600);
  });

  it("uses the certificate that it is given, and says when a sender does not speak TLS", async () => {
    const { cert, files } = await loopbackCertificate(rig.folder());
    const relay = await rig.relay({ tls: { publish: "127.0.0.1:0", ...files } });
    expect((await uploadSecurely(relay, { ca: cert })).reply).toMatch(/success\n$/);
    await sendRaw(relay.tlsAddress.port, upload).catch(() => {});
    const note = await until("the refusal", async () => (await relay.status()).refusals.recent[0]);
    expect(note).toMatchObject({ cause: "tls", address: "127.0.0.1", message: expect.stringMatching(/only HTTPS/) });
  });

  it("does not start with a key that is not the certificate's", async () => {
    const [one, other] = [await loopbackCertificate(rig.folder()), await loopbackCertificate(rig.folder())];
    const start = (key) => rig.relay({ tls: { publish: "127.0.0.1:0", cert: one.files.cert, key } });
    await expect(start(other.files.key)).rejects.toThrow(/is not the key of/);
    await expect(start(one.files.cert)).rejects.toThrow(/holds no private key/);
    await expect(start(undefined)).rejects.toThrow(/give both/);
  });
});

describe("passOn", () => {
  it("hands on each upload as it came, in order, through a failure, and logs neither path nor passkey", async () => {
    const got = [];
    let calls = 0;
    const receiver = await rig.server(async (_, response, request) => {
      const body = Buffer.concat(await request.toArray()).toString();
      if (++calls > 1) got.push([request.method, request.url, request.headers["content-type"], body]);
      response.writeHead(calls > 1 ? 200 : 503).end();
    });
    const calibrated = { shed: { passkey: "S3CR3T", calibrate: { tempf: { offset: 1 } } } };
    const relay = await rig.relay({ passOn: [`${receiver.url}/api/webhook/hidden`], stations: calibrated });
    const form = "PASSKEY=S3CR3T&stationtype=GW1000&dateutc=2026-01-01+00:00:00&tempf=50&model=GW1000";
    await fetch(`${relay.url}/data/report/`, { method: "POST", body: form });
    await relay.upload("PASSKEY=stranger&tempf=1");
    await sendRaw(relay.port, "GET /data&MAC=S3CR3T\r\n&dateutc=2026-1-1 0:0:0&tempf=51 HTTP/1.0\r\n\r\n");
    await until("both", async () => (await relay.status()).sinks[0].delivered === 2);
    expect(got).toEqual([
      ["POST", "/api/webhook/hidden", "application/x-www-form-urlencoded", form],
      ["GET", "/api/webhook/hidden?MAC=S3CR3T&dateutc=2026-1-1%200:0:0&tempf=51", undefined, ""],
    ]);
    expect(JSON.stringify([relay.lines, await relay.status()])).not.toMatch(/hidden|S3CR3T/);
  });

  it("names no part of a receiver's URL when it cannot be reached", async () => {
    const port = await freePort();
    const relay = await rig.relay({ passOn: [`http://localhost:${port}/S3CR3T?token=S3CR3T`] });
    await relay.upload("ID=a&tempf=1");
    expect(await until("a failure", async () => (await relay.status()).sinks[0].problem)).toMatch(/ECONNREFUSED/);
    const shown = JSON.stringify([relay.lines, await relay.status()]) + (await relay.text("/metrics"));
    expect(shown + (await relay.text("/"))).not.toMatch(new RegExp(`S3CR3T|localhost|:${port}\\b`));
  });

  it("keeps the console's path for a URL that has none, and goes on past an upload that is refused", async () => {
    const paths = [];
    const receiver = await rig.server(({ pathname }, response) =>
      response.writeHead(paths.push(pathname) === 1 ? 400 : 200).end(),
    );
    const relay = await rig.relay({ passOn: [receiver.url] });
    for (const _ of [1, 2]) await sendRaw(relay.port, upload);
    await until("the second", async () => (await relay.status()).sinks[0].delivered === 1);
    expect([paths, (await relay.status()).sinks[0].skipped]).toEqual([["/x.php", "/x.php"], 1]);
  });

  it("refuses an upload that comes round again through another relay", async () => {
    const port = await freePort();
    const other = await rig.relay({ passOn: [`http://127.0.0.1:${port}`] });
    const relay = await rig.relay({ listen: `127.0.0.1:${port}`, passOn: [other.url] });
    await relay.upload("ID=a&tempf=1");
    await until("it to come back", async () => (await relay.status()).refusals.counts.loop);
    expect([(await relay.status()).accepted, (await other.status()).accepted]).toEqual([1, 1]);
  });
});
