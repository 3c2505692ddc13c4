import { BlockList } from "node:net";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { accessList } from "../../../services/dns/access.ts";
import { dnsSettings } from "../../../services/dns/settings.ts";
import { address, ask, connectTcp, never, query, startRig, until } from "./rig/index.ts";

describe.concurrent("who may query", () => {
  const byDefault = accessList(dnsSettings.parse({ upstream: ["https://doh.invalid/"] }).allow);

  test("is private addresses alone, by default", () => {
    const inside = ["127.0.0.1", "10.1.2.3", "172.31.0.1", "192.168.1.9", "::1", "fd12::1", "fe80::1%eth0"];
    const outside = ["203.0.113.9", "172.32.0.1", "192.169.0.1", "2001:db8::1", "::ffff:203.0.113.9", "::a00:1", ""];
    expect([...inside, "::ffff:10.0.0.1", ...outside].filter(byDefault)).toEqual([...inside, "::ffff:10.0.0.1"]);
  });

  test("is as Node's own BlockList has it, for any subnet", () => {
    const cases = (ip, family, max) => fc.tuple(ip, fc.nat(max), ip, fc.constant(family));
    const ipV6 = fc.ipV6().filter((text) => !/^[0:]*ffff:/i.test(text));
    fc.assert(
      fc.property(fc.oneof(cases(fc.ipV4(), "ipv4", 32), cases(ipV6, "ipv6", 128)), ([base, bits, other, family]) => {
        const oracle = new BlockList();
        oracle.addSubnet(base, bits, family);
        expect([base, other].map(accessList([`${base}/${bits}`]))).toEqual([true, oracle.check(other, family)]);
      }),
    );
  });

  test("is enforced on UDP and TCP, for cached names too", async () => {
    await using rig = await startRig({ settings: { listen: ["127.0.0.1:0", "[::1]:0"], allow: ["::1"] } });
    expect((await ask(rig.addresses[1], "a.example")).rcode).toBe("NOERROR");
    const refusal = { rcode: "REFUSED", error: { code: 18 }, answers: [] };
    expect(await rig.ask("a.example", "A", { edns: true })).toMatchObject(refusal);
    expect(await rig.ask("a.example", "A", { tcp: true }).catch(() => undefined)).toBeUndefined();
    expect(rig.status().results.refused).toBe(2);
    expect(rig.logged).toContainEqual(expect.objectContaining({ msg: expect.stringContaining('"allow"') }));
  });
});

describe.concurrent("TCP clients", () => {
  test("at the limit make the oldest idle one give way", async () => {
    await using rig = await startRig({ settings: { limits: { connections: 2 } } });
    using oldest = await connectTcp(rig.server);
    using newer = await connectTcp(rig.server);
    expect((await rig.ask("a.example", "A", { tcp: true })).rcode).toBe("NOERROR");
    expect(await oldest.next()).toBeUndefined();
    newer.send(query("a.example"));
    expect((await newer.next()).rcode).toBe("NOERROR");
  });

  test("at the limit, with none idle, are turned away", async () => {
    const gate = Promise.withResolvers<void>();
    const respond = ({ name }) => gate.promise.then(() => address(name));
    await using rig = await startRig({ respond, settings: { limits: { connections: 1 } } });
    const busy = rig.ask("a.example", "A", { tcp: true });
    await until(() => rig.doh.requests.length === 1);
    using late = await connectTcp(rig.server);
    expect(await late.next()).toBeUndefined();
    gate.resolve();
    expect((await busy).rcode).toBe("NOERROR");
  });

  test("cannot hold their place by dripping bytes, but can by waiting for an answer", async () => {
    const gate = Promise.withResolvers<void>();
    const respond = ({ name }) => gate.promise.then(() => address(name));
    await using rig = await startRig({ respond, settings: { limits: { idleSeconds: 2 } } });
    const patient = rig.ask("a.example", "A", { tcp: true });
    await until(() => rig.doh.requests.length === 1);
    using dripping = await connectTcp(rig.server);
    using _drip = setInterval(() => dripping.socket.write(Buffer.of(0xff)), 50);
    expect(await dripping.next()).toBeUndefined();
    gate.resolve();
    expect((await patient).rcode).toBe("NOERROR");
  });
});

describe.concurrent("monitoring", () => {
  test("is healthy but not ready while no upstream can be reached, and says why", async () => {
    await using rig = await startRig();
    expect((await rig.get("/readyz")).status).toBe(200);
    rig.doh.close();
    await until(async () => (await rig.get("/readyz")).status === 503);
    expect(await (await rig.get("/readyz")).text()).toContain(`${rig.doh.address}: cannot connect`);
    expect(await rig.metric(`upstream_up{upstream="${rig.doh.address}"}`)).toBe(0);
    expect([(await rig.get("/healthz")).status, (await rig.get("/other")).status]).toEqual([200, 404]);
  });

  test("counts each query once, at every scrape", async () => {
    await using rig = await startRig();
    for (const name of ["a.example", "a.example", "a.example", "a.example", "localhost"]) await rig.ask(name);
    const samples = {
      'queries_total{result="hit"}': 3,
      'queries_total{result="miss"}': 1,
      'queries_total{result="local"}': 1,
      [`upstream_requests_total{upstream="${rig.doh.address}"}`]: 1,
      wait_seconds_count: 1,
      cache_entries: 1,
    };
    for (const [name, value] of Object.entries(samples)) expect(await rig.metric(name), name).toBe(value);
    const upstreams = [{ problem: null, circuits: [{ protocol: "h2" }] }];
    const status = { ready: true, queries: 5, hitRate: 0.75, upstreams, tor: null };
    expect(await (await rig.get("/status.json")).json()).toMatchObject(status);
  });
});

describe.concurrent("a stop", () => {
  test.for<any>([
    ["waits for the answers that are on their way", ({ name }) => address(name), "NOERROR"],
    ["gives SERVFAIL for those that do not come", never, "SERVFAIL"],
  ])("%s", async ([, respond, rcode]) => {
    const gate = Promise.withResolvers<void>();
    await using rig = await startRig({ respond: (request) => gate.promise.then(() => respond(request)) });
    const answers = Promise.all([rig.ask("udp.example"), rig.ask("tcp.example", "A", { tcp: true })]);
    await until(() => rig.doh.requests.length === 2);
    const stopped = rig.stop();
    gate.resolve();
    expect(await answers).toMatchObject([{ rcode }, { rcode }]);
    await stopped;
    await until(() => rig.doh.sockets.size === 0);
  });
});
