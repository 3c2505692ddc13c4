import dnsPacket from "dns-packet";
import { describe, expect, test } from "vitest";
import {
  address,
  ask,
  askPastFailure,
  connectTcp,
  decode,
  exchange,
  framed,
  never,
  query,
  reply,
  soa,
  startRig,
  until,
} from "./rig/index.ts";

describe.concurrent("relaying", () => {
  test("answers on UDP and TCP, in IPv4 and IPv6", async () => {
    await using rig = await startRig({ settings: { listen: ["127.0.0.1:0", "[::1]:0"] } });
    expect(rig.addresses.map(({ host }) => host)).toEqual(["127.0.0.1", "::1"]);
    for (const server of rig.addresses) {
      for (const tcp of [false, true]) {
        const answer = await ask(server, "www.example", "A", { tcp, id: 77 });
        expect(answer).toMatchObject({ id: 77, rcode: "NOERROR", flag_ra: true, flag_rd: true, data: ["192.0.2.1"] });
      }
    }
  });

  test("keeps the bytes of any type, with compression and labels that are not text", async () => {
    const records = (type) =>
      Buffer.concat([
        Buffer.from("c00c000500010000012c000603612effc00c", "hex"),
        Buffer.from(`c029${type.toString(16).padStart(4, "0")}00010000012c0005c00c00ff2e`, "hex"),
      ]);
    const respond = ({ query, bytes }) => {
      const head = reply(query);
      head.writeUInt16BE(2, 6);
      return { body: Buffer.concat([head, records(bytes.readUInt16BE(25))]) };
    };
    await using rig = await startRig({ respond });
    for (const type of [10, 29, 64, 65, 256, 999, 65_280, 65_535]) {
      const bytes = await exchange(rig.server, query("www.example", `UNKNOWN_${type}`));
      expect(bytes.subarray(29).toString("hex")).toBe(records(type).toString("hex"));
    }
  });

  test("sends an OPT record only to a client that sent one, and echoes DO", async () => {
    await using rig = await startRig();
    expect((await rig.ask("a.example")).opt).toBeUndefined();
    expect((await rig.ask("a.example", "A", { edns: true })).opt).toMatchObject({ flag_do: false, ednsVersion: 0 });
    expect((await rig.ask("a.example", "A", { dnssecOk: true })).opt).toMatchObject({ flag_do: true });
  });

  test("shows AD only to a client that asked with AD or DO", async () => {
    await using rig = await startRig({
      respond: ({ name }) => ({ ...address(name), flags: dnsPacket.AUTHENTIC_DATA }),
    });
    const clients = [{}, { flags: dnsPacket.AUTHENTIC_DATA }, { dnssecOk: true }];
    const answers = await Promise.all(clients.map((options) => rig.ask("a.example", "A", options)));
    expect(answers.map((answer) => answer.flag_ad)).toEqual([false, true, true]);
  });

  test("passes on an upstream's refusal with its extended error", async () => {
    const options = [{ code: 15, data: Buffer.from("\0\x06bad signature") }];
    const respond = () => ({ rcode: "SERVFAIL", additionals: [{ type: "OPT", name: ".", options }] });
    await using rig = await startRig({ respond });
    const answer = await rig.ask("bogus.example", "A", { edns: true });
    expect(answer).toMatchObject({ rcode: "SERVFAIL", error: { code: 6, text: "bad signature" } });
  });

  test("answers pipelined TCP queries out of order", async () => {
    const gate = Promise.withResolvers<void>();
    const respond = async ({ name }) =>
      name === "slow.example" ? gate.promise.then(() => address(name)) : address(name);
    await using rig = await startRig({ respond });
    using client = await connectTcp(rig.server);
    client.send(query("slow.example", "A", { id: 1 }), query("quick.example", "A", { id: 2 }));
    expect((await client.next()).id).toBe(2);
    gate.resolve();
    expect((await client.next()).id).toBe(1);
  });

  test("answers a thousand pipelined queries after the client has closed its side", async () => {
    await using rig = await startRig();
    using client = await connectTcp(rig.server);
    client.send(...Array.from({ length: 1000 }, (_, id) => query(`n${id % 3}.example`, "A", { id })));
    client.socket.end();
    const answered = new Set();
    for (let answer = await client.next(); answer; answer = await client.next()) answered.add(answer.id);
    expect(answered.size).toBe(1000);
  });

  test("reads a TCP query that comes a byte at a time", async () => {
    await using rig = await startRig();
    using client = await connectTcp(rig.server);
    for (const byte of framed(query("a.example"))) {
      await new Promise((resolve) => client.socket.write(Buffer.of(byte), () => setTimeout(resolve, 1)));
    }
    expect((await client.next()).data).toEqual(["192.0.2.1"]);
  });
});

describe.concurrent("a query that cannot be served", () => {
  const good = query("a.example");
  const opt = { type: "OPT", name: "." };
  test.for([
    ["cut off in its name", good.subarray(0, 16), "FORMERR"],
    ["with no question", query("a.example", "A", { questions: [] }), "FORMERR"],
    ["whose name points at itself", Buffer.concat([good.subarray(0, 12), Buffer.of(0xc0, 12, 0, 1, 0, 1)]), "FORMERR"],
    ["with two OPT records", query("a.example", "A", { additionals: [opt, opt] }), "FORMERR"],
    ["that is an update", query("a.example", "SOA", { flags: 5 << 11 }), "NOTIMP"],
    ["for a zone transfer", query("a.example", "AXFR"), "REFUSED"],
    ["in class CH", query("", "A", { questions: [{ name: "version.bind", type: "TXT", class: "CH" }] }), "REFUSED"],
  ])("%s gets its error, and goes no further", async ([, packet, rcode]) => {
    await using rig = await startRig();
    expect(decode(await exchange(rig.server, packet))).toMatchObject({ id: 4660, rcode, answers: [] });
    expect(rig.doh.requests).toEqual([]);
  });

  test("in a later version of EDNS gets BADVERS", async () => {
    await using rig = await startRig();
    const answer = await rig.ask("a.example", "A", { additionals: [{ ...opt, ednsVersion: 1 }] });
    expect(answer.opt).toMatchObject({ extendedRcode: 1, ednsVersion: 0 });
  });

  test("is dropped if it is a response, or shorter than a header", async () => {
    await using rig = await startRig();
    const packets = [reply(decode(good)), Buffer.of(1, 2, 3), query("localhost", "A", { id: 9 })];
    expect(decode(await exchange(rig.server, ...packets)).id).toBe(9);
    expect(rig.status().results.invalid).toBe(2);
  });

  test("ends a TCP connection if it is no query at all, but after the replies that are owed", async () => {
    await using rig = await startRig();
    using client = await connectTcp(rig.server);
    client.send(good, Buffer.of(1, 2, 3), query("unread.example"));
    expect((await client.next())?.data).toEqual(["192.0.2.1"]);
    expect(await client.next()).toBeUndefined();
  });
});

describe.concurrent("an upstream's bad reply", () => {
  const other = (fields) => (request) => ({
    questions: [{ name: request.name, type: "A", ...fields }],
    ...soa(60, 60),
  });
  const whole = (request) => reply(request.query, address(request.name, "192.0.2.66"));
  test.for<any>([
    ["about another name", other({ name: "b.example" })],
    ["about another type", other({ type: "AAAA" })],
    ["that is cut short", (request) => ({ body: whole(request).subarray(0, -2) })],
    ["that is the query itself", ({ bytes }) => ({ body: bytes })],
    ["that is a web page", () => ({ body: "<html>Please sign in to the hotel's network</html>" })],
    ["that is empty", () => ({ body: "" })],
    ["under an HTTP error", (request) => ({ status: 500, body: whole(request) })],
    ["of a megabyte", () => ({ body: Buffer.alloc(2 ** 20) })],
  ])("%s gives SERVFAIL, and is not cached", async ([, respond]) => {
    await using rig = await startRig({ respond });
    expect(await rig.ask("a.example")).toMatchObject({ rcode: "SERVFAIL", answers: [] });
    expect(rig.status().cacheEntries).toBe(0);
    rig.doh.respond = ({ name }) => address(name);
    expect(await askPastFailure(rig, "a.example")).toMatchObject({ data: ["192.0.2.1"] });
  });
});

describe.concurrent("reaching an upstream", () => {
  test.for([
    [false, "2.0"],
    [true, "1.1"],
  ])("posts RFC 8484 messages with id 0 (HTTP/1.1 only: %s)", async ([http1, httpVersion]) => {
    await using rig = await startRig({ upstreams: [{ http1 }] });
    const answers = await Promise.all(Array.from({ length: 40 }, (_, n) => rig.ask(`n${n}.example`)));
    expect(answers.flatMap(({ data }) => data)).toHaveLength(40);
    const headers = { "content-type": "application/dns-message", accept: "application/dns-message" };
    expect(rig.doh.requests[0]).toMatchObject({ httpVersion, method: "POST", headers, query: { id: 0 } });
  });

  test("takes an HTTP cache's Age off the TTLs", async () => {
    await using rig = await startRig({ respond: ({ name }) => ({ ...address(name), headers: { age: 100 } }) });
    expect((await rig.ask("a.example")).answers[0].ttl).toBe(200);
  });

  test("follows a redirect to HTTPS, and no other", async () => {
    await using rig = await startRig({ upstreams: [{}, {}], settings: ({ doh }) => ({ upstream: [doh.url] }) });
    const [first, second] = rig.dohs;
    first.respond = () => ({ status: 307, headers: { location: second.url } });
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
    first.respond = () => ({ status: 307, headers: { location: second.url.replace("https", "http") } });
    expect((await rig.ask("b.example")).rcode).toBe("SERVFAIL");
    expect(second.requests.map(({ name }) => name)).toEqual(["a.example"]);
  });

  test.for<any>([
    ["from an unknown authority", () => ({ ca: undefined }), /self.signed/],
    ["for another name", ({ doh }) => ({ upstream: [`https://other.invalid:${doh.port}/#127.0.0.1`] }), /altnames/],
  ])("refuses a certificate %s", async ([, settings, reason]) => {
    await using rig = await startRig({ settings, warm: false });
    expect((await rig.ask("a.example")).rcode).toBe("SERVFAIL");
    expect(await (await rig.get("/readyz")).text()).toMatch(reason);
    expect(rig.doh.requests).toEqual([]);
  });

  test("fails over while the first upstream is down, and returns when it is back", async () => {
    const backup = { respond: ({ name }) => address(name, "192.0.2.2") };
    await using rig = await startRig({
      upstreams: [{ respond: () => ({ status: 503 }) }, backup],
      settings: { timeoutSeconds: 4 },
    });
    for (let n = 0; n < 5; n++) expect((await rig.ask(`n${n}.example`)).data).toEqual(["192.0.2.2"]);
    expect(rig.status()).toMatchObject({
      ready: true,
      upstreams: [{ problem: expect.stringContaining("503") }, { problem: null }],
    });
    expect(rig.doh.requestsFor("n4.example")).toEqual([]);

    rig.doh.respond = ({ name }) => address(name);
    let n = 5;
    await until(async () => (await rig.ask(`n${n++}.example`)).data[0] === "192.0.2.1");
  });

  test("gives up on a query after timeoutSeconds, and says so", async () => {
    await using rig = await startRig({ respond: never, settings: { timeoutSeconds: 1 } });
    await until(async () => (await rig.ask("a.example", "A", { edns: true })).error.code === 22);
    expect(rig.status().results).toMatchObject({ hit: 0, miss: 0, failed: rig.status().queries });
  });

  test("fails over from an upstream that takes the query and says nothing", async () => {
    await using rig = await startRig({ upstreams: [{ respond: never }, {}] });
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
  });
});
