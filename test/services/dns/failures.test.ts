// How other forwarders have failed, each under the name of its report. Those that need a network of their own are in
// test/lab/peers/dns-host.test.ts (dnsproxy #161, dnscrypt-proxy #1433, AdGuardHome #4283) and
// test/lab/site/dns.test.ts (moby #8795). One that needs a clock of its own is in timing.test.ts.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { constants } from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import dnsPacket from "dns-packet";
import { describe, expect, test } from "vitest";
import { address, askPastFailure, dohHost, never, startRig, until } from "./rig/index.ts";

const names = (count, prefix = "n") => Array.from({ length: count }, (_, n) => `${prefix}${n}.example`);
const rcodesOf = async (rig, asked) => new Set((await Promise.all(asked.map((n) => rig.ask(n)))).map((a) => a.rcode));
const success = new Set(["NOERROR"]);

/** TXT records that take about `count` times 225 bytes. */
const texts = (name, count) => ({
  answers: Array.from({ length: count }, (_, n) => ({ name, type: "TXT", ttl: 300, data: `${n}`.padEnd(200, "x") })),
});

describe.concurrent("https_dns_proxy #189: a half-open connection", () => {
  test("is found out by a ping, with no query to lose", async () => {
    await using rig = await startRig({ tor: true, settings: { circuits: 1, timeoutSeconds: 1.5 } });
    const dead = rig.socks.streams.at(-1);
    dead.frozen = true;
    await until(() => !dead.open && rig.socks.streams.at(-1).open);
    expect(rig.doh.requests).toEqual([]);
  });
});

describe.concurrent("firezone #14992: an upstream that closes connections", () => {
  test("when idle costs no query, and one redial for all of them", async () => {
    await using rig = await startRig();
    await until(() => rig.doh.handshakes.length === 1);
    for (const round of [1, 2, 3]) {
      rig.doh.dropAll();
      expect(await rcodesOf(rig, names(20, `round${round}-`))).toEqual(success);
      expect(rig.doh.handshakes).toHaveLength(round + 1);
    }
  });

  test.for<any>([
    ["with GOAWAY", (doh) => [...doh.sessions][0].goaway(constants.NGHTTP2_NO_ERROR, 1), false],
    ["abruptly", (doh) => doh.dropAll(), false],
    ["abruptly, in HTTP/1.1", (doh) => doh.dropAll(), true],
  ])("%s under a query has it asked again", async ([, close, http1]) => {
    await using rig = await startRig({ upstreams: [{ http1 }] });
    await rig.ask("first.example");
    rig.doh.respond = () => {
      rig.doh.respond = ({ name }) => address(name);
      close(rig.doh);
      return never();
    };
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
    expect(rig.doh.requestsFor("a.example")).toHaveLength(2);
  });
});

describe.concurrent("dnsproxy #161: the upstream's own name", () => {
  test("needs no lookup with a pinned address, and still goes in TLS", async () => {
    await using rig = await startRig({ settings: ({ doh }) => ({ upstream: [`${doh.namedUrl}#127.0.0.1`] }) });
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
    expect(rig.doh.handshakes).toMatchObject([{ servername: dohHost }]);
  });

  test("goes to the SOCKS proxy as a name, even where an address is pinned", async () => {
    const settings = ({ doh }) => ({ upstream: [`${doh.namedUrl}#127.0.0.1`] });
    await using rig = await startRig({ tor: true, settings });
    expect(new Set(rig.socks.streams.map(({ host }) => host))).toEqual(new Set([dohHost]));
  });
});

describe.concurrent("cloudflared #20: behind an upstream that does not answer", () => {
  test.for([
    [false, 1],
    [true, 16],
  ])("queries and sockets do not pile up (HTTP/1.1 only: %s)", async ([http1, sockets]) => {
    const gate = Promise.withResolvers<void>();
    const respond = ({ name }) => gate.promise.then(() => address(name));
    await using rig = await startRig({
      upstreams: [{ http1, respond }],
      settings: { limits: { queries: 30 }, timeoutSeconds: 60 },
    });
    const waiting = rcodesOf(rig, names(30));
    await until(async () => (await rig.metric("queries_waiting")) === 30);

    for (const name of names(20, "extra")) {
      const error = { code: 0, text: "too many queries in flight" };
      expect(await rig.ask(name, "A", { edns: true })).toMatchObject({ rcode: "SERVFAIL", error });
    }
    await until(() => rig.doh.requests.length >= 16);
    expect(rig.doh.sockets.size).toBe(sockets);
    gate.resolve();
    expect(await waiting).toEqual(success);
    expect(rig.doh.requests).toHaveLength(30);
  });
});

describe.concurrent("routedns #441: mixed case", () => {
  test("shares one cache entry, never reaches the upstream, and comes back as each client wrote it", async () => {
    await using rig = await startRig();
    for (const name of ["WwW.ExAmPlE", "www.example", "WWW.EXAMPLE"]) {
      expect((await rig.ask(name)).questions[0].name).toBe(name);
    }
    expect(rig.doh.requests.map(({ name }) => name)).toEqual(["www.example"]);
  });

  test("does not get a local name out", async () => {
    await using rig = await startRig();
    expect(await rcodesOf(rig, ["Secret.OnIoN", "nas.HOME.Arpa", "1.1.168.192.IN-ADDR.ARPA"])).toEqual(
      new Set(["NXDOMAIN"]),
    );
    expect(rig.doh.requests).toEqual([]);
  });
});

describe.concurrent("blocky #205, dns-over-https #144: a reply over UDP", () => {
  test("fits in 512 bytes or the client's EDNS size, or is a well-formed truncated one", async () => {
    await using rig = await startRig({ respond: ({ name }) => texts(name, 4) });
    const { length } = (await rig.ask("big.example", "TXT", { udpSize: 4096 })).bytes;
    expect((await rig.ask("big.example", "TXT", { udpSize: length })).answers).toHaveLength(4);

    for (const udpSize of [undefined, 100, 512, length - 1]) {
      const cut = await rig.ask("big.example", "TXT", { udpSize });
      expect(cut).toMatchObject({ flag_tc: true, questions: [{ name: "big.example" }], answers: [] });
      expect(cut.opt !== undefined).toBe(udpSize !== undefined);
      expect(dnsPacket.encode(cut)).toEqual(cut.bytes);
    }
  });
});

describe.concurrent("cloudflared #540: TC over TCP", () => {
  test("does not happen, since the upstream is asked for the largest size", async () => {
    const respond = ({ name, query }) =>
      query.additionals[0].udpPayloadSize > 60_000 ? texts(name, 250) : { flags: dnsPacket.TRUNCATED_RESPONSE };
    await using rig = await startRig({ respond });
    expect((await rig.ask("big.example", "TXT")).flag_tc).toBe(true);
    const whole = await rig.ask("big.example", "TXT", { tcp: true });
    expect([whole.flag_tc, whole.answers.length, rig.doh.requests.length]).toEqual([false, 250, 1]);
  });

  test("is neither passed on nor cached when the upstream truncates anyway", async () => {
    const respond = ({ name }) => ({ ...texts(name, 1), flags: dnsPacket.TRUNCATED_RESPONSE });
    await using rig = await startRig({ respond });
    expect(await rig.ask("big.example", "TXT", { tcp: true })).toMatchObject({ flag_tc: false, rcode: "SERVFAIL" });
    rig.doh.respond = ({ name }) => texts(name, 9);
    expect((await askPastFailure(rig, "big.example", "TXT", { tcp: true })).answers).toHaveLength(9);
  });
});

describe.concurrent("blocky #455, #1741: answers with CD and DO", () => {
  test("are kept apart, in flight and in the cache", async () => {
    const respond = ({ name, query }) => address(name, `10.0.${+query.flag_cd}.${+query.additionals[0].flag_do}`);
    await using rig = await startRig({ respond });
    const flags = dnsPacket.CHECKING_DISABLED;
    const clients = [{}, { dnssecOk: true }, { flags }, { flags, dnssecOk: true }];
    for (const _pass of ["miss", "hit"]) {
      const answers = await Promise.all(clients.map((options) => rig.ask("a.example", "A", options)));
      expect(answers.flatMap(({ data }) => data)).toEqual(["10.0.0.0", "10.0.0.1", "10.0.1.0", "10.0.1.1"]);
      expect(answers.map((answer) => answer.flag_cd)).toEqual([false, false, true, true]);
    }
    expect(rig.doh.requests).toHaveLength(4);
  });
});

describe.concurrent("dnsproxy #354: a fast failure", () => {
  const slowly = ({ name }) => sleep(100, address(name));

  test.for(["SERVFAIL", "REFUSED"])("of %s from one upstream loses to a slow answer from the next", async (rcode) => {
    await using rig = await startRig({ upstreams: [{ respond: () => ({ rcode }) }, { respond: slowly }] });
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
  });

  test("of a hedge loses to the request that is still under way", async () => {
    const hedged = Promise.withResolvers<void>();
    await using rig = await startRig({ tor: true, settings: { hedgePercent: 100 } });
    rig.doh.respond = (request) => {
      if (rig.doh.requests.length === 1) return hedged.promise.then(() => slowly(request));
      hedged.resolve();
      return { rcode: "SERVFAIL" };
    };
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
  });
});

test("AdGuardHome #4283: a port that is held in UDP alone stops the start, with the cause", async () => {
  await using holder = createSocket("udp4");
  await once(holder.bind(0, "127.0.0.1"), "listening");
  const taken = `127.0.0.1:${holder.address().port}`;
  await expect(startRig({ settings: { listen: [taken] } })).rejects.toThrow(
    `Cannot listen on ${taken}. Another program holds it.`,
  );
});
