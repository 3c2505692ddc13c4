import dnsPacket from "dns-packet";
import { pino } from "pino";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { Blocking } from "../../../services/dns/block/blocking.ts";
import { Latencies } from "../../../services/dns/latencies.ts";
import { Resolver } from "../../../services/dns/resolver.ts";
import { Responder } from "../../../services/dns/responder.ts";
import { dnsSettings } from "../../../services/dns/settings.ts";
import { dottedName } from "../../../services/dns/wire/question.ts";
import { address, answerFor, opt, queryPacket, soa } from "./packets.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);
const lasting = (ttl, data?) => (name) => ({ answers: [address(name, ttl, data)] });
const never = () => new Promise(() => {});

/** A resolver whose upstream is the function `reply`, from a name to the fields of a response. */
function setUp(settings = {}) {
  const upstream = {
    down: false,
    asked: [] as string[],
    reply: lasting(60) as (name: string) => any,
    async resolve(question) {
      const name = dottedName(question).slice(0, -1);
      upstream.asked.push(name);
      return answerFor(name, await upstream.reply(name));
    },
  };
  const parsed = dnsSettings.parse({ upstream: ["https://127.0.0.1:1/"], ...settings });
  const log = pino({ level: "silent" });
  const resolver = new Resolver(parsed, upstream, new Blocking(parsed, log), log);
  const responder = new Responder(resolver, false, log);
  const ask = async (name = "a.example") => {
    const packet = queryPacket(name, "A", { additionals: [opt()] });
    const reply: any = dnsPacket.decode((await responder.answer(packet, "127.0.0.1", "tcp"))!);
    const { ttl, data } = reply.answers[0] ?? reply.authorities[0] ?? {};
    return {
      rcode: reply.rcode,
      name: reply.questions[0].name,
      ttl,
      data,
      why: reply.additionals[0].options[0]?.data[1],
    };
  };
  const askEach = async (...names) => {
    for (const name of names) await ask(`${name}.example`);
  };
  return { upstream, fetcher: resolver.fetcher, responder, ask, askEach };
}

describe("fresh answers", () => {
  it.each([
    ["an address", lasting(60), "NOERROR"],
    ["NXDOMAIN", () => ({ flags: 3, authorities: [soa(3600, 60)] }), "NXDOMAIN"],
    ["an empty answer", () => ({ authorities: [soa(3600, 60)] }), "NOERROR"],
  ])("keeps %s to the end of its TTL and no longer", async (_, reply, rcode) => {
    const { upstream, ask } = setUp();
    upstream.reply = reply;
    await ask();
    await pass(59.999);
    expect([await ask(), upstream.asked.length]).toMatchObject([{ rcode, ttl: 1 }, 1]);
    await pass(0.001);
    expect([await ask(), upstream.asked.length]).toMatchObject([{ rcode, ttl: 60 }, 2]);
  });

  it.each([
    ["a TTL of 0", {}, lasting(0)],
    ["a cache of no entries", { cache: { entries: 0 } }, lasting(60)],
  ])("asks again after %s", async (_, settings, reply) => {
    const { upstream, askEach } = setUp(settings);
    upstream.reply = reply;
    await askEach("a", "a");
    expect(upstream.asked).toHaveLength(2);
  });

  it("keeps a SERVFAIL for two seconds, whatever its SOA says", async () => {
    const { upstream, ask } = setUp();
    upstream.reply = () => ({ flags: 2, authorities: [soa(600, 600)] });
    await ask();
    await pass(1.999);
    expect([await ask(), upstream.asked.length]).toMatchObject([{ rcode: "SERVFAIL" }, 1]);
    await pass(0.001);
    expect([await ask(), upstream.asked.length]).toMatchObject([{ rcode: "SERVFAIL" }, 2]);
  });

  it("keeps an answer for minSeconds, and tells the client so", async () => {
    const { upstream, ask } = setUp({ cache: { minSeconds: 600 } });
    await ask();
    await pass(100);
    expect([await ask(), upstream.asked.length]).toMatchObject([{ ttl: 500 }, 1]);
  });

  it("shares one request among queries in flight, each answered in its own spelling", async () => {
    const { upstream, ask } = setUp();
    const names = ["a.example", "A.example", "a.EXAMPLE"];
    expect(await Promise.all(names.map(ask))).toMatchObject(names.map((name) => ({ name, data: "192.0.2.1" })));
    expect(upstream.asked).toEqual(["a.example"]);
  });

  it("drops the least recently used when full", async () => {
    const { upstream, askEach } = setUp({ cache: { entries: 2 } });
    await askEach("a", "b", "a", "c", "a", "b");
    expect(upstream.asked.map((name) => name[0])).toEqual(["a", "b", "c", "b"]);
  });

  it("holds large answers to its megabytes", async () => {
    const { upstream, fetcher, askEach } = setUp({ cache: { megabytes: 1 } });
    const bulk = { type: "UNKNOWN_65280", name: "a", ttl: 60, data: Buffer.alloc(60_000) };
    upstream.reply = (name) => ({ answers: [address(name, 60), bulk] });
    await askEach(...Array(30).keys());
    expect(fetcher.cache.size).toBe(17);
  });

  it("refuses a miss at once past the limit of waiting queries, and still serves hits", async () => {
    const { upstream, ask } = setUp({ limits: { queries: 2 } });
    await ask();
    upstream.reply = never;
    void [ask("b.example"), ask("b.example")];
    expect([await ask("c.example"), await ask()]).toMatchObject([{ rcode: "SERVFAIL", why: 0 }, { rcode: "NOERROR" }]);
    expect(upstream.asked).toEqual(["a.example", "b.example"]);
  });
});

describe("stale answers", () => {
  const stale = { rcode: "NOERROR", ttl: 30, data: "192.0.2.1", why: 3 };
  async function expired(reply) {
    const rig = setUp();
    await rig.ask();
    await pass(61);
    rig.upstream.reply = reply;
    return rig;
  }

  it.each([
    ["a failure", () => Promise.reject(new Error("down"))],
    ["SERVFAIL", () => ({ flags: 2 })],
    ["REFUSED", () => ({ flags: 5 })],
  ])("stand in for %s, for a day", async (_, reply) => {
    const { ask } = await expired(reply);
    await pass(86_398);
    expect(await ask()).toMatchObject(stale);
    await pass(1);
    expect((await ask()).rcode).not.toBe("NOERROR");
  });

  it("come after 1.8 s of waiting, and the late answer is kept", async () => {
    const late = Promise.withResolvers();
    const { upstream, ask } = await expired(() => late.promise);
    const answered = vi.fn();
    void ask().then(answered);
    await pass(1.799);
    expect(answered).not.toHaveBeenCalled();
    await pass(0.001);
    expect(answered.mock.calls).toMatchObject([[stale]]);
    late.resolve(lasting(60, "192.0.2.2")("a.example"));
    await pass(0);
    expect([await ask(), upstream.asked.length]).toMatchObject([{ data: "192.0.2.2" }, 2]);
  });

  it("come at once in a known outage", async () => {
    const { upstream, ask } = await expired(never);
    upstream.down = true;
    expect(await ask()).toMatchObject(stale);
  });

  it("do not bring back a name that has since gone", async () => {
    const { upstream, ask } = await expired(() => ({ flags: 3 }));
    expect((await ask()).rcode).toBe("NXDOMAIN");
    upstream.reply = () => Promise.reject(new Error("down"));
    expect(await ask()).toMatchObject({ rcode: "SERVFAIL", why: 23 });
  });
});

describe("prefetching", () => {
  it("refreshes a name that was hit twice, before it expires, and once only", async () => {
    const { upstream, fetcher, askEach, ask } = setUp();
    await askEach("a", "a", "a", "b", "b");
    await pass(57.9);
    expect(upstream.asked).toHaveLength(2);
    await pass(10);
    expect(await ask()).toMatchObject({ ttl: 51 });
    await pass(1000);
    expect([upstream.asked, fetcher.prefetches]).toEqual([["a.example", "b.example", "a.example"], 1]);
  });

  it("asks once more if the resolver only counts down the copy that it gave before", async () => {
    const { upstream, responder, askEach, ask } = setUp();
    upstream.reply = (name) => lasting(60 - (Math.floor(performance.now() / 1000) % 60))(name);
    await askEach("a", "a", "a");
    await pass(90);
    expect([await ask(), responder.results.miss]).toMatchObject([{ ttl: 30 }, 1]);
    await pass(1000);
    expect(upstream.asked).toHaveLength(3);
  });

  it.each([
    ["when it is turned off", { prefetch: false }],
    ["for a name that has been dropped", { entries: 1 }],
  ])("asks nothing %s", async (_, cache) => {
    const { upstream, askEach } = setUp({ cache });
    await askEach("a", "a", "a", "b");
    await pass(100);
    expect(upstream.asked).toHaveLength(2);
  });
});

it("takes quantiles over the most recent samples", () => {
  const latencies = new Latencies(100);
  expect(latencies.quantile(0.5)).toBeUndefined();
  for (let sample = 300; sample > 0; sample--) latencies.add(sample);
  expect([0, 0.5, 0.99, 1].map((share) => latencies.quantile(share))).toEqual([1, 50, 99, 100]);
});
