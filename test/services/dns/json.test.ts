import dnsPacket from "dns-packet";
import { describe, expect, test } from "vitest";
import { startRig } from "./rig/index.ts";

const typeNumbers = { A: 1, TXT: 16, LOC: 29 };

/** A converter whose upstream gives these fields in JSON. */
const startJson = (fieldsFor, path = "/resolve", scheme = "") =>
  startRig({
    settings: ({ doh }) => ({ upstream: [scheme + doh.url.replace("/dns-query", path)] }),
    respond: ({ name, type }) => ({
      body: JSON.stringify({ Status: 0, Question: [{ name, type: Number(type) }], ...fieldsFor(name) }),
    }),
  });

const record = (name, type, data) => ({ name, type: typeNumbers[type] ?? type, TTL: 300, data });
const anAddress = (name) => ({ Answer: [record(name, "A", "192.0.2.1")] });

describe.concurrent("a JSON upstream", () => {
  test.for([
    ["/resolve", ""],
    ["/dns-query", "json+"],
  ])("at %s is asked by GET, padded, with DO and CD and no client subnet", async ([path, scheme]) => {
    await using rig = await startJson((name) => ({ ...anAddress(name), AD: true }), path, scheme);
    const answer = await rig.ask("WWW.example", "A", { dnssecOk: true });
    expect(answer).toMatchObject({ flag_ad: true, answers: [{ name: "WWW.example", ttl: 300, data: "192.0.2.1" }] });
    await rig.ask("a-rather-longer-name.example", "A", { flags: dnsPacket.CHECKING_DISABLED });

    const [first, second] = rig.doh.requests;
    expect(first).toMatchObject({ method: "GET", headers: { accept: "application/dns-json" } });
    const always = { type: "1", edns_client_subnet: "0.0.0.0/0" };
    expect(Object.fromEntries(first.parameters)).toMatchObject({ ...always, name: "www.example.", do: "1", cd: "0" });
    expect(Object.fromEntries(second.parameters)).toMatchObject({ ...always, do: "0", cd: "1" });
    expect([first.path.length % 128, second.path.length]).toEqual([0, first.path.length]);
  });

  test("gets a name as one parameter, whatever is in it", async () => {
    await using rig = await startJson(anAddress);
    expect((await rig.ask("a&cd=1 #.example")).data).toEqual(["192.0.2.1"]);
    const { parameters } = rig.doh.requests[0];
    expect([parameters.get("name"), parameters.getAll("cd")]).toEqual(["a\\038cd\\0611\\032\\035.example.", ["0"]]);
  });

  test("has its negative answers cached for the SOA's minimum", async () => {
    const Authority = [record("example", 6, "ns.example. me.example. 1 900 900 1800 60")];
    await using rig = await startJson(() => ({ Status: 3, Authority, Comment: "Response from 192.0.2.53." }));
    expect(await rig.ask("a.example")).toMatchObject({ rcode: "NXDOMAIN", authorities: [{ type: "SOA", ttl: 60 }] });
    await rig.ask("a.example");
    expect(rig.doh.requests).toHaveLength(1);
  });

  test("has a type that cannot be converted turned into an error, which says what to do", async () => {
    await using rig = await startJson((name) => ({ Answer: [record(name, "LOC", "52 22 N 4 53 E 0m")] }));
    const error = { code: 21, text: expect.stringMatching(/cannot convert LOC .* use an RFC 8484 upstream/) };
    for (const _ of [1, 2, 3, 4]) {
      expect(await rig.ask("a.example", "LOC", { edns: true })).toMatchObject({
        rcode: "SERVFAIL",
        answers: [],
        error,
      });
    }
    expect(rig.status()).toMatchObject({ ready: true, cacheEntries: 0 });
  });

  test.for<any>([
    ["another question", (name) => ({ ...anAddress(name), Question: [{ name: "b.example.", type: 1 }] })],
    ["one bad record among good ones", (name) => ({ Answer: [...anAddress(name).Answer, record(name, "A", "1.2.3")] })],
    ["an address of three bytes", (name) => ({ Answer: [record(name, "A", "\\# 3 010203")] })],
    ["a truncated answer", (name) => ({ ...anAddress(name), TC: true })],
    ["no status", (name) => ({ ...anAddress(name), Status: undefined })],
    ["more than a message holds", (name) => ({ Answer: [record(name, "TXT", "x".repeat(70_000))] })],
  ])("that gives %s has SERVFAIL sent and nothing cached", async ([, fieldsFor]) => {
    await using rig = await startJson(fieldsFor);
    expect(await rig.ask("a.example")).toMatchObject({ rcode: "SERVFAIL", answers: [] });
    expect(rig.status().cacheEntries).toBe(0);
  });
});
