import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import fc from "fast-check";
import { afterEach, describe, expect, it } from "vitest";
import { Listener } from "../../../services/weather/relay/listener.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";
import { secret, uploads } from "./consoles.ts";
import { cipher, freePort, Rig, sendRaw, until } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const succeeded = /^HTTP\/1\.1 200 OK\r\n.*\r\n\r\nsuccess\n$/s;
const latest = async (relay) =>
  (await relay.status()).stations.sort((a, b) => a.lastSeen.localeCompare(b.lastSeen)).at(-1);

describe("the relay's port", () => {
  it("takes any mix of faults, split anywhere, and logs no secret", async () => {
    const relay = await rig.relay();
    await fc.assert(
      fc.asyncProperty(uploads(Date.now()), fc.nat(), async ({ bytes, values }, cut) => {
        const at = cut % bytes.length;
        expect(await sendRaw(relay.port, [bytes.slice(0, at), bytes.slice(at)])).toMatch(succeeded);
        expect((await latest(relay)).values).toEqual(values);
      }),
      { numRuns: 60 },
    );
    await relay.stop();
    expect(JSON.stringify(relay.lines) + readFileSync(`${relay.dataDir}/outbox.db`, "latin1")).not.toContain(secret);
  });

  it("answers pipelined uploads in order, and then a monitor on the same connection", async () => {
    const relay = await rig.relay();
    const requests = ["/?ID=a&tempf=1", "/?ID=a&tempf=2", "/status.json"].map(
      (target) => `GET ${target} HTTP/1.1\r\n\r\n`,
    );
    const replies = await sendRaw(relay.port, requests.join(""), { halfClose: false });
    expect(replies).toMatch(/success\n.*success\n.*"values":\{"tempf":2\}/s);
  });

  it.each([
    ["tls", 400, "\x16\x03\x01\x02\x00\x01"],
    ["malformed", 400, "\x00\x01\x02"],
    ["malformed", 400, "POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n"],
    ["malformed", 400, "POST / HTTP/1.1\r\nContent-Length: 18\r\n\r\nPASSKEY=AB&tempf=72.5"],
    ["malformed", 400, "GET /?ID=a&tempf=50\r\n/?ID=b&humidity=60 HTTP/1.0\r\n\r\n"],
    ["no_fields", 404, "POST /data/ip_api/ HTTP/1.0\r\nContent-Length: 21\r\n\r\nmac=1&fields=timezone"],
    ["incomplete", 408, `GET /?ID=a&PASSWORD=${secret}&tempf=4`],
    ["incomplete", 408, "POST / HTTP/1.1\r\nContent-Length: 99\r\n\r\nMAC=1&tempf=4"],
    ["too_large", 413, "POST / HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n"],
    ["too_large", 413, `GET /?ID=a&note=${"x".repeat(200_000)} HTTP/1.0\r\n\r\n`],
    ["too_large", 413, `GET /?ID=a${"&x=1".repeat(600)} HTTP/1.0\r\n\r\n`],
    ["no_fields", 404, "GET /index.html HTTP/1.0\r\n\r\n"],
    ["no_station", 400, `GET /?PASSWORD=${secret}&tempf=4 HTTP/1.0\r\n\r\n`],
    ["no_station", 400, "GET /?ID=a%1B[2J&tempf=4 HTTP/1.0\r\n\r\n"],
  ])("counts and logs a refusal as %s, with status %d (%#)", async (cause, status, bytes) => {
    const relay = await rig.relay();
    expect(await sendRaw(relay.port, bytes)).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
    expect(await relay.text("/metrics")).toContain(`croft_relay_refused_total{cause="${cause}"} 1\n`);
    expect(relay.lines.filter((line) => line.cause)).toMatchObject([{ cause, address: "127.0.0.1" }]);
    expect(JSON.stringify(relay.lines)).not.toContain(secret);
  });

  it("takes a request that never gets its ending, and gives up on one that stalls", async () => {
    const [taken, refused] = [[], []];
    const handlers = {
      web: createServer(),
      isForWeb: () => false,
      upload: async ({ target, body }) => void taken.push(target + body),
      refused: ({ cause }) => refused.push(cause),
    };
    const listener = new Listener(handlers, { quietMs: 20, requestMs: 300 });
    rig.defer(() => listener.close());
    const { port } = await listener.listen({ host: "127.0.0.1", port: 0 });
    for (const bytes of ["GET /?a=1 HTTP/1.0\r\nHost: x\r\n", "POST / HTTP/1.0\r\n\r\nb=2", "GET /?c="]) {
      await sendRaw(port, bytes, { halfClose: false });
    }
    expect([taken, refused]).toEqual([["/?a=1", "/b=2"], ["incomplete"]]);
  });
});

describeCorpus("requests from the field, as raw bytes", () => {
  it("each give their values", async () => {
    const relay = await rig.relay();
    for (const line of readFileSync(corpusPath("weather", "uploads.jsonl"), "utf8").trim().split("\n")) {
      const { name, request, values } = JSON.parse(line);
      expect(await sendRaw(relay.port, ["", request]), name).toMatch(succeeded);
      expect((await latest(relay)).values, name).toEqual(values);
    }
  });
});

describe("a list of stations", () => {
  const stations = { roof: { password: "a+b c" }, shed: { passkey: "02:00:00:00:00:0A" }, open: {} };

  it("admits each by its own secret, and nobody else", async () => {
    const relay = await rig.relay({ stations });
    for (const claim of ["ID=roof&PASSWORD=a+b c", "ID=roof&PASSWORD=a%2Bb%20c", "MAC=02000000000a", "ID=open"]) {
      expect(await relay.upload(`${claim}&tempf=1`), claim).toBe("200 success");
    }
    for (const claim of ["ID=roof&PASSWORD=a", "ID=roof", "ID=shed", "ID=constructor", "PASSKEY=FF"]) {
      expect(await relay.upload(`${claim}&tempf=1`), claim).toBe("401 unauthorized");
    }
    const status = await relay.status();
    expect(status.stations.map(({ name }) => name)).toEqual(["open", "roof", "shed"]);
    expect(status.refusals.counts).toEqual({ wrong_password: 3, unknown_station: 2 });
  });

  it("can name some stations and still admit others", async () => {
    const relay = await rig.relay({ stations, acceptUnlisted: true });
    expect(await relay.upload("ID=guest&tempf=1")).toBe("200 success");
    expect(await relay.upload("ID=roof&tempf=1")).toBe("401 unauthorized");
  });
});

describe("monitoring", () => {
  it("is healthy while a sink is down, and shows values, silence and backlog", async () => {
    const relay = await rig.relay({ kafka: { brokers: [`127.0.0.1:${await freePort()}`] } });
    await relay.upload('ID=a"b&tempf=50');
    await until("Kafka to fail", async () => (await relay.status()).sinks[0].problem?.includes("ECONNREFUSED"));
    expect([await relay.text("/healthz"), await relay.text("/readyz")]).toEqual(["ok\n", "ready\n"]);
    const metrics = await relay.text("/metrics");
    expect(metrics).toContain('croft_relay_station_value{station="a\\"b",field="temperatureC"} 10\n');
    expect(metrics).toMatch(/croft_relay_station_silence_seconds\{station="a\\"b"\} \d+\n/);
    expect(metrics).toContain('croft_relay_sink_backlog{sink="kafka"} 1\n');
    expect(metrics).toContain('croft_relay_sink_up{sink="kafka"} 0\n');
  });

  it("remembers each station over a restart", async () => {
    const first = await rig.relay();
    await first.upload("ID=a&tempf=50");
    await first.stop();
    const { stations } = await (await rig.relay({ dataDir: first.dataDir })).status();
    expect(stations).toMatchObject([{ name: "a", values: { tempf: 50 }, readings: 0 }]);
  });

  it("shows a station's name as text", async () => {
    const relay = await rig.relay();
    await relay.upload("ID=<b>x</b>&tempf=50");
    expect(await relay.text("/")).toContain("&#60;b&#62;x&#60;/b&#62; is getting through");
  });
});

describe("a damaged file", () => {
  it.each([
    ["board.db", /latest reading/],
    ["archive.db", /history is lost/],
    ["aside.db", /set aside are lost/],
  ])("such as %s is moved aside, and the relay keeps its outbox and says what it lost", async (name, lost) => {
    const first = await rig.relay();
    await first.upload("ID=a&tempf=50");
    await first.stop();
    writeFileSync(`${first.dataDir}/${name}`, "not a database\n");
    const relay = await rig.relay({ dataDir: first.dataDir });
    expect(await relay.status()).toMatchObject({ outbox: { readings: 1 }, notices: [expect.stringMatching(lost)] });
    expect(relay.lines.filter(({ msg }) => lost.test(msg))).toHaveLength(1);
    expect(await relay.text("/")).toMatch(lost);
    expect(existsSync(`${first.dataDir}/${name}.damaged`)).toBe(true);
    expect(await relay.upload("ID=a&tempf=51")).toBe("200 success");
  });

  it("is also found when only its later pages are damaged", async () => {
    const first = await rig.relay();
    await first.upload("ID=a&tempf=50");
    await first.stop();
    const file = `${first.dataDir}/board.db`;
    writeFileSync(file, readFileSync(file).fill(0xff, 8192));
    expect((await (await rig.relay({ dataDir: first.dataDir })).status()).notices).toHaveLength(1);
  });
});

describe("a reading that a sink can never take", () => {
  it("is set aside, counted and shown, and is offered again after a restart", async () => {
    let limit = 3000;
    let taken = 0;
    const hub = await rig.server(async (_, response, request) => {
      const fits = Buffer.concat(await request.toArray()).length <= limit;
      taken += Number(fits);
      response.writeHead(fits ? 200 : 413).end(fits ? '{"this":"succeeded"}' : "");
    });
    const settings = { dweet: { hub: hub.url, ...cipher }, dataDir: rig.folder() };
    const relay = await rig.relay(settings);
    for (const note of ["x", "x".repeat(5000), "x"]) await relay.upload(`ID=a&tempf=1&note=${note}`);
    await until("the others", async () => (await relay.status()).sinks[0].delivered === 2);
    expect((await relay.status()).sinks).toMatchObject([
      { backlog: 0, setAside: 1, setAsideCause: expect.stringMatching(/413/) },
    ]);
    expect(await relay.text("/metrics")).toContain('croft_relay_sink_set_aside{sink="dweet"} 1\n');
    expect(await relay.text("/")).toContain("1 set aside");
    expect(JSON.parse(await relay.text("/set-aside.jsonl")).reading.extra.note).toHaveLength(5000);
    await relay.stop();

    [limit, taken] = [Infinity, 0];
    const mended = await rig.relay(settings);
    await until("it to go", async () => (await mended.status()).sinks[0].setAside === 0);
    expect(taken).toBe(1);
  });

  it("may be one whose station's name the hub will not have as a thing", async () => {
    const hub = await rig.hub();
    const relay = await rig.relay({ dweet: { hub: hub.url, thing: "{station}".repeat(4), ...cipher } });
    for (const station of ["x".repeat(64), "a"]) await relay.upload(`ID=${station}&tempf=1`);
    await until("the second", async () => (await relay.status()).sinks[0].delivered === 1);
    expect((await relay.status()).sinks[0].setAside).toBe(1);
  });
});

describe("a full outbox", () => {
  it("refuses uploads and says so, then takes them again once it has drained", async () => {
    const port = await freePort();
    const relay = await rig.relay({ outboxMegabytes: 1, dweet: { hub: `http://127.0.0.1:${port}`, ...cipher } });
    const upload = () => relay.upload(`ID=a&tempf=1&note=${"x".repeat(15_000)}`);
    let accepted = 0;
    while ((await upload()) === "200 success") accepted++;
    expect(await upload()).toMatch(/^503 The outbox is full \(1 MB\)/);
    expect(await relay.text("/readyz")).toMatch(/^The outbox is full/);
    expect(await relay.status()).toMatchObject({ outbox: { full: true, readings: accepted } });

    await rig.hub({ listen: `127.0.0.1:${port}` });
    await until("the outbox to drain", async () => (await relay.status()).outbox.readings === 0);
    expect((await relay.status()).sinks).toMatchObject([{ delivered: accepted, problem: null }]);
    expect(await upload()).toBe("200 success");
  });
});
