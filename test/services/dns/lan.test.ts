import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import dnsPacket from "dns-packet";
import { describe, expect, test } from "vitest";
import { address, framed, reply, soa, startRig } from "./rig/index.ts";
import { serve } from "./rig/sockets.ts";

const atHome = (query) => reply(query, address(query.questions[0].name, "192.168.1.7"));

/** A router's resolver. `byUdp` gives the packets to send back; by TCP it always answers. */
async function startRouter(byUdp = (query) => [atHome(query)]) {
  const asked: string[] = [];
  const tcp = await serve(
    createServer((socket) =>
      socket.on("data", (data) => socket.end(framed(atHome(dnsPacket.streamDecode(data as Buffer))))),
    ),
  );
  const udp = createSocket("udp4").on("message", (packet, client) => {
    const query: any = dnsPacket.decode(packet);
    asked.push(query.questions[0].name);
    for (const answer of byUdp(query)) udp.send(answer, client.port, client.address);
  });
  const close = () => [tcp, udp].map((server) => server.close());
  try {
    await once(udp.bind(tcp.port, "127.0.0.1"), "listening");
  } catch {
    // That port was free in TCP alone.
    close();
    return startRouter(byUdp);
  }
  return {
    asked,
    settings: { lan: { resolver: tcp.address, zones: ["LAN.", "corp.example"] } },
    [Symbol.dispose]: close,
  };
}

const lanNames = [
  ...["nas.home.arpa", "printer.local", "a.test", "db.internal", "7.1.168.192.in-addr.arpa", "1.0.0.10.in-addr.arpa"],
  ...["1.0.16.172.in-addr.arpa", "1.0.31.172.in-addr.arpa", "1.0.254.169.in-addr.arpa", "1.0.64.100.in-addr.arpa"],
  ...[`1.${"0.".repeat(29)}d.f.ip6.arpa`, `1.${"0.".repeat(28)}8.e.f.ip6.arpa`],
];
const nowhereNames = ["secret.onion", "a.invalid", "a.alt", "2.0.0.127.in-addr.arpa"];

describe.concurrent("with no LAN resolver", () => {
  test("special-use names do not exist, and never leave", async () => {
    await using rig = await startRig();
    for (const name of [...lanNames, ...nowhereNames]) {
      expect(await rig.ask(name, "PTR"), name).toMatchObject({ rcode: "NXDOMAIN", authorities: [{ type: "SOA" }] });
    }
    expect(await rig.ask("_dns.resolver.arpa", "UNKNOWN_64")).toMatchObject({ rcode: "NOERROR", answers: [] });
    expect(rig.doh.requests).toEqual([]);
  });

  test("localhost is the loopback address, both ways", async () => {
    await using rig = await startRig();
    expect((await rig.ask("localhost")).data).toEqual(["127.0.0.1"]);
    expect((await rig.ask("app.localhost", "AAAA")).data).toEqual(["::1"]);
    expect(await rig.ask("localhost", "MX")).toMatchObject({ rcode: "NOERROR", answers: [] });
    expect((await rig.ask("1.0.0.127.in-addr.arpa", "PTR")).data).toEqual(["localhost"]);
    expect((await rig.ask(`1.${"0.".repeat(31)}ip6.arpa`, "PTR")).data).toEqual(["localhost"]);
    expect(rig.doh.requests).toEqual([]);
  });
});

describe.concurrent("the top of a local zone", () => {
  test("exists, with a SOA and an NS and nothing else", async () => {
    await using rig = await startRig();
    for (const name of ["home.arpa", "168.192.in-addr.arpa", "d.f.ip6.arpa"]) {
      for (const type of ["SOA", "NS"]) {
        expect(await rig.ask(name, type), name).toMatchObject({ rcode: "NOERROR", answers: [{ name, type }] });
      }
      const none = { rcode: "NOERROR", answers: [], authorities: [{ name, type: "SOA" }] };
      for (const type of ["A", "TXT", "PTR", "DS"]) expect(await rig.ask(name, type), name).toMatchObject(none);
    }
    for (const name of ["onion", "invalid"]) expect((await rig.ask(name, "SOA")).rcode, name).toBe("NXDOMAIN");
    expect(rig.doh.requests).toEqual([]);
  });

  test("and every name with a local one below it is not denied (RFC 8020)", async () => {
    const settings = { records: { "nas.attic.home.arpa": "192.168.1.3", "tv.lounge.example": "192.168.1.4" } };
    await using rig = await startRig({ settings, respond: () => ({ rcode: "NXDOMAIN", ...soa(60, 60) }) });
    const parents = ["127", "0.127", "0.0.127", "1.168.192"].map((name) => `${name}.in-addr.arpa`);
    for (const name of [...parents, `${"0.".repeat(31)}ip6.arpa`, "attic.home.arpa", "lounge.example"]) {
      expect(await rig.ask(name, "PTR"), name).toMatchObject({ rcode: "NOERROR", answers: [] });
    }
    for (const name of ["1.127.in-addr.arpa", "cellar.home.arpa", "hall.example"]) {
      expect((await rig.ask(name, "PTR")).rcode, name).toBe("NXDOMAIN");
    }
  });

  test.for([true, false])("has its DS fetched from upstream for a validator (LAN resolver: %s)", async (hasLan) => {
    using router = await startRouter();
    await using rig = await startRig({ settings: hasLan ? router.settings : {}, respond: () => soa(60, 60) });
    const tops = ["home.arpa", "corp.example", "168.192.in-addr.arpa"];
    for (const name of tops) expect((await rig.ask(name, "DS", { dnssecOk: true })).rcode, name).toBe("NOERROR");
    await rig.ask("nas.home.arpa", "DS", { dnssecOk: true });
    await rig.ask("home.arpa", "DS");
    expect(rig.doh.requests.map(({ name, type }) => `${name} ${type}`)).toEqual(tops.map((name) => `${name} DS`));
    expect([...new Set(router.asked)]).toEqual(hasLan ? ["nas.home.arpa", "home.arpa"] : []);
  });
});

describe.concurrent("with a LAN resolver", () => {
  test("a bare host name goes to it in any type, but what validators ask of a top-level domain does not", async () => {
    using router = await startRouter();
    await using rig = await startRig({ settings: router.settings });
    const delegation = ["DS", "DNSKEY", "NS", "SOA"];
    for (const type of ["UNKNOWN_65", "MX", "TXT", "SRV"]) await rig.ask("nas", type);
    for (const type of delegation) await rig.ask("com", type);
    expect(rig.doh.requests.map(({ name, type }) => `${name} ${type}`)).toEqual(
      delegation.map((type) => `com ${type}`),
    );
    expect(new Set(router.asked)).toEqual(new Set(["nas"]));
  });

  test("queries to it are not padded, as they are not encrypted", async () => {
    const options: unknown[] = [];
    using router = await startRouter((query) => {
      options.push(query.additionals[0].options);
      return [atHome(query)];
    });
    await using rig = await startRig({ settings: router.settings });
    await rig.ask("tv.lan", "A", { options: [{ code: 12, length: 40 }] });
    expect(options[0]).toEqual([]);
  });

  test("its zones, private reverse zones and bare host names go to it, even with Tor on", async () => {
    using router = await startRouter();
    await using rig = await startRig({ tor: true, settings: router.settings });
    const names = ["tv.lan", "corp.example", "a.b.corp.example", "nas", ...lanNames];
    for (const name of names) expect((await rig.ask(name.toUpperCase())).data, name).toEqual(["192.168.1.7"]);
    for (const name of nowhereNames) expect((await rig.ask(name)).rcode, name).toBe("NXDOMAIN");
    expect([...new Set(router.asked)]).toEqual(names);
    expect(rig.doh.requests).toEqual([]);
  });

  test("names that only look like its zones go upstream", async () => {
    using router = await startRouter();
    await using rig = await startRig({ settings: router.settings });
    const names = ["notcorp.example", "lan.example", "a.plan", "onion.example", "1.0.32.172.in-addr.arpa"];
    for (const name of names) await rig.ask(name);
    await rig.ask("com", "DS");
    expect(rig.doh.requests.map(({ name }) => name)).toEqual([...names, "com"]);
    expect(router.asked).toEqual([]);
  });

  let losses = 1;
  const puzzled = (query) => reply(query, { rcode: "FORMERR", questions: [] });
  test.for<any>([
    ["truncates", (query) => [reply(query, { flags: dnsPacket.TRUNCATED_RESPONSE })]],
    ["loses a packet", (query) => (losses-- > 0 ? [] : [atHome(query)])],
    ["knows no EDNS", (query) => [query.additionals.length > 0 ? puzzled(query) : atHome(query)]],
    ["sends another id first", (query) => [reply({ ...query, id: query.id ^ 1 }, address("tv.lan")), atHome(query)]],
  ])("that %s, the answer still comes", async ([, byUdp]) => {
    using router = await startRouter(byUdp);
    await using rig = await startRig({ settings: router.settings });
    expect((await rig.ask("tv.lan")).data).toEqual(["192.168.1.7"]);
  });

  test.for<any>([
    ["says nothing", () => []],
    ["answers another question", (query) => [atHome({ ...query, questions: [{ name: "other.lan", type: "A" }] })]],
  ])("that %s, the answer is SERVFAIL and the name still does not leave", async ([, byUdp]) => {
    using router = await startRouter(byUdp);
    await using rig = await startRig({ settings: { ...router.settings, timeoutSeconds: 1 }, warm: false });
    expect((await rig.ask("tv.lan")).rcode).toBe("SERVFAIL");
    expect(rig.doh.requests).toEqual([]);
  });
});
