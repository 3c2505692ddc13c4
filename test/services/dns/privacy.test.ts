import { describe, expect, test } from "vitest";
import { address, never, startRig, startSocks, until } from "./rig/index.ts";

describe.concurrent("what an upstream learns", () => {
  test("holds no client subnet, cookie or header that marks a client", async () => {
    await using rig = await startRig();
    const options = [
      { code: "CLIENT_SUBNET", ip: "198.51.100.0", sourcePrefixLength: 24 },
      { code: 10, data: Buffer.from("8 bytes!") },
      { code: 65_001, data: Buffer.from("a router's MAC address") },
    ];
    rig.doh.respond = ({ name }) => ({
      ...address(name),
      additionals: [{ type: "OPT", name: ".", options }],
      headers: { "set-cookie": "who=you" },
    });
    expect((await rig.ask("a.example", "A", { options })).opt.options).toEqual([]);
    await rig.ask("b.example", "A", { options });

    expect(rig.doh.requests).toHaveLength(2);
    for (const { query, headers } of rig.doh.requests) {
      expect(query.additionals[0].options.map(({ type }) => type)).toEqual(["PADDING"]);
      const sent = Object.keys(headers).filter((name) => !name.startsWith(":"));
      expect(sent.sort()).toEqual(["accept", "content-length", "content-type"]);
    }
  });

  test("is padded to a multiple of 128 bytes, whatever the name's length", async () => {
    await using rig = await startRig();
    const names = Array.from({ length: 122 }, (_, n) => `${"a.".repeat(n)}b.example`);
    for (const name of [...names, ...names.slice(40, 48).map((name) => `b${name}`)]) await rig.ask(name);
    expect(new Set(rig.doh.requests.map(({ bytes }) => bytes.length))).toEqual(new Set([128, 256, 384]));
  });
});

describe.concurrent("with Tor on", () => {
  test("every connection to every upstream, and to where one redirects, goes through it", async () => {
    const settings = ({ dohs }) => ({ upstream: [dohs[0].url, dohs[1].url] });
    await using rig = await startRig({ tor: true, upstreams: [{}, { http1: true }, {}], settings });
    rig.dohs[0].respond = () => ({ status: 503 });
    rig.dohs[1].respond = () => ({ status: 307, headers: { location: rig.dohs[2].url } });
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
    const exits = rig.socks.streams.map(({ exitPort }) => exitPort);
    for (const doh of rig.dohs) {
      expect(doh.handshakes).not.toEqual([]);
      expect(exits).toEqual(expect.arrayContaining(doh.handshakes.map(({ port }) => port)));
    }
  });

  // The upstream is given by its address, so a converter that went round the proxy would reach it.
  test.for<any>([
    ["stopped", (socks) => socks.close()],
    ["unable to build a circuit", (socks) => Object.assign(socks, { refusing: true }).dropAll()],
  ])("but %s, an answer is stale or SERVFAIL, until it is back", async ([, fail]) => {
    const settings = ({ doh }) => ({ upstream: [doh.url], cache: { prefetch: false } });
    await using rig = await startRig({ tor: true, settings, respond: ({ name }) => address(name, "192.0.2.1", 1) });
    await rig.ask("known.example");
    await until(() => rig.doh.handshakes.length === 4);
    fail(rig.socks);

    const stale = await until(async () => {
      const answer = await rig.ask("known.example", "A", { edns: true });
      return answer.error && answer;
    });
    expect(stale).toMatchObject({ rcode: "NOERROR", error: { code: 3 }, answers: [{ ttl: 30, data: "192.0.2.1" }] });
    expect(await rig.ask("new.example", "A", { edns: true })).toMatchObject({ rcode: "SERVFAIL", error: { code: 23 } });
    expect(await (await rig.get("/readyz")).text()).toMatch(/SOCKS proxy/);
    expect(rig.doh.handshakes).toHaveLength(4);
    expect(rig.doh.handshakes.filter(({ port }) => !rig.socks.carrierOf({ fromPort: port }))).toEqual([]);

    rig.socks.close();
    using _restarted = await startSocks({ port: rig.socks.port });
    await until(async () => (await rig.ask("new.example")).rcode === "NOERROR");
    expect((await rig.get("/readyz")).status).toBe(200);
  });
});

describe.concurrent("the log", () => {
  async function everythingShown(settings) {
    await using rig = await startRig({ settings: { timeoutSeconds: 1, ...settings } });
    await rig.ask("private-answered.example");
    await rig.ask("private-local.onion");
    rig.doh.respond = () => ({ questions: [{ name: "private-other.example", type: "A" }] });
    await rig.ask("private-confused.example");
    rig.doh.respond = never;
    expect((await rig.ask("private-slow.example", "A", { edns: true })).rcode).toBe("SERVFAIL");
    const pages = await Promise.all(["/metrics", "/status.json", "/readyz"].map((path) => rig.get(path)));
    return { log: rig.logged, pages: (await Promise.all(pages.map((page) => page.text()))).join() };
  }

  test("holds no name, even at its most detailed, and nor do the monitoring pages", async () => {
    const shown = JSON.stringify(await everythingShown({}));
    expect(shown).toContain("a query failed");
    expect(shown).not.toContain("private-");
  });

  test("holds each query with logNames", async () => {
    const { log, pages } = await everythingShown({ logNames: true });
    const line = { client: "127.0.0.1", name: "private-answered.example.", type: "A" };
    expect(log).toContainEqual(expect.objectContaining(line));
    expect(pages).not.toContain("private-");
  });

  test("leaves out an upstream's path, which may hold an account's token", async () => {
    await using rig = await startRig({ settings: ({ doh }) => ({ upstream: [`${doh.url}/token123?key=token456`] }) });
    await rig.ask("a.example");
    expect(rig.doh.requests[0].path).toBe("/dns-query/token123?key=token456");
    expect(JSON.stringify([rig.logged, rig.status(), await (await rig.get("/metrics")).text()])).not.toContain("token");
  });
});
