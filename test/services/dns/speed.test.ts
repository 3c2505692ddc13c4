// What hides Tor's delay. These count requests and watch where they go; the benchmark does the timing.
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { address, never, soa, startRig, until } from "./rig/index.ts";

const expiry = 1100;

describe.concurrent("the cache", () => {
  test("answers a repeat, with the TTL counting down", async () => {
    await using rig = await startRig();
    expect((await rig.ask("a.example")).answers[0].ttl).toBe(300);
    await until(async () => (await rig.ask("a.example")).answers[0].ttl < 300);
    expect(rig.doh.requests).toHaveLength(1);
  });

  test.for<any>([
    ["NXDOMAIN with a SOA", { rcode: "NXDOMAIN", ...soa(300, 60) }, 1],
    ["an empty answer with a SOA", soa(60, 300), 1],
    ["NXDOMAIN without a SOA", { rcode: "NXDOMAIN" }, 2],
    ["a TTL of 0", address("a.example", "192.0.2.1", 0), 2],
  ])("given %s, costs two queries as many requests as it should", async ([, fields, requests]) => {
    await using rig = await startRig({ respond: () => fields });
    const [first, second] = [await rig.ask("a.example"), await rig.ask("a.example")];
    expect([first.rcode, second.rcode]).toEqual(Array(2).fill(fields.rcode ?? "NOERROR"));
    expect(rig.doh.requests).toHaveLength(requests);
    if (requests === 1) expect(first.authorities[0].ttl).toBe(60);
  });

  test("keeps to its bound, and drops what was used longest ago", async () => {
    await using rig = await startRig({ settings: { cache: { entries: 10 } } });
    for (let n = 0; n < 30; n++) for (const name of ["kept.example", `n${n}.example`]) await rig.ask(name);
    await rig.ask("n0.example");
    expect(rig.status().cacheEntries).toBe(10);
    expect([rig.doh.requestsFor("kept.example").length, rig.doh.requestsFor("n0.example").length]).toEqual([1, 2]);
  });

  test("lets identical queries in flight share one request", async () => {
    const gate = Promise.withResolvers<void>();
    await using rig = await startRig({ respond: ({ name }) => gate.promise.then(() => address(name, "192.0.2.1", 0)) });
    const ids = Array.from({ length: 30 }, (_, id) => id);
    const answers = Promise.all(ids.map((id) => rig.ask("a.example", "A", { id, tcp: id % 2 === 0 })));
    await until(async () => (await rig.metric("queries_waiting")) === 30);
    gate.resolve();
    expect(await answers).toMatchObject(ids.map((id) => ({ id, data: ["192.0.2.1"] })));
    expect(rig.doh.requests).toHaveLength(1);
  });

  test("refreshes a popular name with no client asking, and leaves the others", async () => {
    await using rig = await startRig({ respond: ({ name }) => address(name, "192.0.2.1", 4) });
    await rig.ask("rare.example");
    for (let n = 0; n < 5; n++) await rig.ask("popular.example");
    const before = rig.doh.requestsFor("popular.example").length;
    await until(() => rig.doh.requestsFor("popular.example").length > before);
    expect(rig.doh.requestsFor("rare.example")).toHaveLength(1);
    expect(await rig.metric("prefetches_total")).toBeGreaterThan(0);
  });
});

describe.concurrent("an expired answer", () => {
  async function startExpired(cache) {
    const rig = await startRig({ respond: ({ name }) => address(name, "192.0.2.1", 1), settings: { cache } });
    await rig.ask("a.example");
    await sleep(expiry);
    return rig;
  }

  test("stands in for a slow upstream, whose answer then replaces it", async () => {
    await using rig = await startExpired({ staleWaitSeconds: 0.05 });
    const gate = Promise.withResolvers<void>();
    rig.doh.respond = ({ name }) => gate.promise.then(() => address(name, "192.0.2.2"));
    const stale = { error: { code: 3 }, answers: [{ ttl: 30, data: "192.0.2.1" }] };
    expect(await rig.ask("a.example", "A", { edns: true })).toMatchObject(stale);
    gate.resolve();
    await until(async () => (await rig.ask("a.example")).data[0] === "192.0.2.2");
    expect(rig.doh.requests).toHaveLength(2);
  });

  test("outlives a SERVFAIL, but not an NXDOMAIN", async () => {
    await using rig = await startExpired({ staleWaitSeconds: 20 });
    rig.doh.respond = () => ({ rcode: "SERVFAIL" });
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
    rig.doh.respond = () => ({ rcode: "NXDOMAIN" });
    // The failure is remembered for a moment.
    await until(async () => (await rig.ask("a.example")).rcode === "NXDOMAIN");
    rig.doh.respond = () => ({ rcode: "SERVFAIL" });
    expect((await rig.ask("a.example")).rcode).toBe("SERVFAIL");
  });

  test("is marked as such when it is an NXDOMAIN", async () => {
    await using rig = await startRig({ respond: () => ({ rcode: "NXDOMAIN", ...soa(1, 1) }) });
    await rig.ask("a.example");
    rig.doh.close();
    await sleep(expiry);
    expect(await rig.ask("a.example", "A", { edns: true })).toMatchObject({ rcode: "NXDOMAIN", error: { code: 19 } });
  });

  test("is not used past staleSeconds", async () => {
    await using rig = await startExpired({ staleSeconds: 0 });
    rig.doh.close();
    expect((await rig.ask("a.example")).rcode).toBe("SERVFAIL");
  });
});

describe.concurrent("circuits", () => {
  test("are warm before the first query, each with SOCKS credentials of its own", async () => {
    await using rig = await startRig({ tor: true, settings: { circuits: 3 } });
    expect(new Set(rig.socks.streams.map(({ user }) => user)).size).toBe(3);
    expect(rig.doh.requests).toEqual([]);
  });

  test("hedge a slow query on another one", async () => {
    await using rig = await startRig({ tor: true });
    rig.doh.respond = ({ name }) => (rig.doh.requests.length === 1 ? never() : address(name));
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
    const [slow, hedge] = rig.doh.requests.map((request) => rig.socks.carrierOf(request).user);
    expect(hedge).not.toBe(slow);
    expect(await rig.metric("hedges_total")).toBeGreaterThan(0);
  });
});
