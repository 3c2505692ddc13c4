// An upstream that fails one name, asks for a pause, or ends its connections. The test moves the clock.
import dnsPacket from "dns-packet";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Failures } from "../../../services/dns/failures.ts";
import { restMs } from "../../../services/dns/upstream/retry-after.ts";
import { questionFor } from "./packets.ts";
import { stopClock } from "./rig/clock.ts";
import { address, never, startRig } from "./rig/index.ts";

const [strict, lax] = ["192.0.2.1", "192.0.2.2"];
const second = { respond: ({ name }) => address(name, lax) };
const badGateway = () => ({ status: 502 });
const names = (count) => Array.from({ length: count }, (_, n) => `n${n}.example`);
const failingOne = (fail) => ({ respond: ({ name }) => (name === "bad.example" ? fail() : address(name, strict)) });

describe("one name that an upstream fails", () => {
  test.for<any>([
    ["with HTTP 502", badGateway, false],
    ["with HTTP 502, through Tor", badGateway, true],
    ["by silence", never, false],
  ])("%s passes to the next upstream alone", async ([, fail, tor]) => {
    using clock = stopClock();
    await using rig = await startRig({ tor, upstreams: [failingOne(fail), second], settings: { timeoutSeconds: 2 } });
    const bad = await clock.during(
      Promise.all(["A", "AAAA", "UNKNOWN_65"].map((type) => rig.ask("bad.example", type))),
    );
    expect(bad[0].data).toEqual([lax]);
    // For longer than the silent requests take to time out.
    for (const name of names(10)) {
      expect((await rig.ask(name)).data, name).toEqual([strict]);
      await clock.pass(250);
    }
    expect(new Set(rig.dohs[1].requests.map(({ name }) => name))).toEqual(new Set(["bad.example"]));
    expect(rig.logged.filter(({ msg }) => msg.includes("is failing"))).toEqual([]);
  });

  test("leaves a lone upstream ready", async () => {
    await using rig = await startRig({ upstreams: [failingOne(badGateway)] });
    for (const type of ["A", "AAAA", "UNKNOWN_65", "MX"]) {
      expect((await rig.ask("bad.example", type)).rcode).toBe("SERVFAIL");
      expect((await rig.get("/readyz")).status).toBe(200);
    }
  });

  test("is not like failing every name, for which an upstream is passed over until it mends", async () => {
    using clock = stopClock();
    await using rig = await startRig({ upstreams: [{ respond: badGateway }, second], settings: { timeoutSeconds: 2 } });
    for (const name of names(3)) expect((await rig.ask(name)).data).toEqual([lax]);
    await clock.passUntil(() => rig.status().upstreams[0]!.problem);
    expect((await rig.ask("later.example")).data).toEqual([lax]);
    expect(rig.doh.requestsFor("later.example")).toEqual([]);

    rig.doh.respond = ({ name }) => address(name, strict);
    await clock.passUntil(() => rig.status().upstreams[0]!.problem === null);
    expect((await rig.ask("mended.example")).data).toEqual([strict]);
  });
});

describe("a failure (RFC 9520)", () => {
  test.for<any>([{ rcode: "SERVFAIL" }, { rcode: "REFUSED" }, { status: 502 }])(
    "of %o costs one request for 20 queries, and is then forgotten",
    async (failure) => {
      using clock = stopClock();
      await using rig = await startRig({ respond: () => failure });
      for (let n = 0; n < 20; n++) expect((await rig.ask("a.example")).rcode).toBe(failure.rcode ?? "SERVFAIL");
      expect(rig.doh.requestsFor("a.example")).toHaveLength(1);
      rig.doh.respond = ({ name }) => address(name);
      await clock.pass(2000, 250);
      expect((await rig.ask("a.example")).rcode).toBe("NOERROR");
    },
  );

  test("is held for longer as it recurs, from a second or more to five minutes or less", () => {
    const [failures, question] = [new Failures(), questionFor("a.example")];
    let now = 0;
    const holds = Array.from({ length: 12 }, () => {
      const since = now;
      failures.add(question, new Error("failed"), now, false);
      while (failures.get(question, now)) now += 1000;
      return (now - since) / 1000;
    });
    expect(holds).toEqual([2, 4, 8, 16, 32, ...Array(7).fill(60)]);
  });

  test("is outranked by a stale answer", async () => {
    using clock = stopClock();
    await using rig = await startRig({ respond: ({ name }) => address(name, strict, 1) });
    await rig.ask("a.example");
    rig.doh.respond = () => ({ rcode: "SERVFAIL" });
    await clock.pass(1000, 250);
    for (let n = 0; n < 5; n++) {
      expect(await rig.ask("a.example", "A", { edns: true })).toMatchObject({ data: [strict], error: { code: 3 } });
    }
    expect(rig.doh.requestsFor("a.example")).toHaveLength(2);
  });
});

describe("HTTP 429 with Retry-After", () => {
  test.for<any>([
    ["one request", false, 1],
    ["one request on each circuit, through Tor", true, 4],
  ])("allows %s, and no probe, until its time is up", async ([, tor, allowed]) => {
    using clock = stopClock();
    await using rig = await startRig({ tor, respond: () => ({ status: 429, headers: { "retry-after": "30" } }) });
    for (const name of names(20)) expect((await clock.during(rig.ask(name))).rcode).toBe("SERVFAIL");
    rig.doh.respond = ({ name }) => address(name);
    await clock.pass(28_000, 500);
    expect(rig.doh.requests).toHaveLength(allowed);
    expect(new Set(rig.doh.requests.map(({ fromPort }) => fromPort)).size).toBe(allowed);
    await clock.pass(3000, 500);
    expect((await rig.ask("after.example")).rcode).toBe("NOERROR");
  });

  const rest = (retryAfter, date?) => restMs({ status: 429, retryAfter, date } as any);

  test("may give a date, which counts from the server's own", () => {
    expect(rest("Fri, 31 Dec 1999 23:59:59 GMT", "Fri, 31 Dec 1999 23:59:14 GMT")).toBe(45_000);
  });

  test("gives a wait of a second to two minutes, whatever it holds", () => {
    const header = fc.oneof(fc.string(), fc.bigInt().map(String), fc.date().map(String), fc.constant(undefined));
    fc.assert(fc.property(header, header, (...given) => rest(...given)! >= 1000 && rest(...given)! <= 120_000));
    expect([rest("30"), rest("86400")]).toEqual([30_000, 120_000]);
  });
});

test("requests that come after a GOAWAY's last stream are sent again, as often as it takes", async () => {
  const lastStream = 2 * 20 - 1;
  const respond = ({ name, stream }) => {
    if (stream.id === lastStream) stream.session.goaway(0, lastStream);
    return stream.id <= lastStream ? address(name) : never();
  };
  using clock = stopClock();
  await using rig = await startRig({ respond });
  const answers = await clock.during(Promise.all(names(100).map((name) => rig.ask(name))));
  expect(answers.map(({ rcode }) => rcode)).toEqual(Array(100).fill("NOERROR"));
  expect(rig.doh.handshakes.length).toBeGreaterThanOrEqual(5);
});

test("an upstream that is written as its template gets a POST to the path alone", async () => {
  await using rig = await startRig({ settings: ({ doh }) => ({ upstream: [`${doh.url}{?dns}`] }) });
  await rig.ask("a.example");
  expect(rig.doh.requests).toMatchObject([{ method: "POST", path: "/dns-query" }]);
});

test("a circuit that takes Tor 20 s to build is waited for", async () => {
  using clock = stopClock();
  await using rig = await startRig({ tor: { buildMs: 20_000 }, settings: { circuits: 1 }, warm: false });
  await clock.pass(19_000, 500);
  expect(rig.status().ready).toBe(false);
  await clock.passUntil(() => rig.status().ready, 5000);
  expect((await rig.ask("a.example")).rcode).toBe("NOERROR");
  expect(rig.socks.streams).toHaveLength(1);
});

describe("an answer that is composed from JSON", () => {
  const serving = (type, data) => ({
    respond: ({ name }) => {
      const Answer = data.map((text) => ({ name, type, TTL: 60, data: text }));
      return { body: JSON.stringify({ Status: 0, Question: [{ name, type }], Answer }) };
    },
    settings: ({ doh }) => ({ upstream: [`json+${doh.url}`] }),
  });

  test("is compressed as well as unbound's, so that ten MX records need no TCP", async () => {
    const hosts = Array.from({ length: 10 }, (_, n) => `mx${n}.mail.protection.provider.example`);
    await using rig = await startRig(
      serving(
        15,
        hosts.map((host) => `10 ${host}.`),
      ),
    );
    const { flags, bytes, data } = await rig.ask("big.example", "MX");
    expect(flags & dnsPacket.TRUNCATED_RESPONSE).toBe(0);
    expect(data.map(({ exchange }) => exchange)).toEqual(hosts);
    expect(bytes).toHaveLength(254);
  });

  test("keeps whole the names in types that came after RFC 1035", async () => {
    await using rig = await startRig(serving(33, ["1 1 443 big.example."]));
    const { bytes } = await rig.ask("big.example", "SRV");
    expect(bytes.toString("latin1").endsWith("\x03big\x07example\0")).toBe(true);
  });
});
