import { writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { $ } from "zx";
import { startConverter } from "../../../services/dns/converter.ts";
import { dnsSettings } from "../../../services/dns/settings.ts";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { commandConverter } from "../../../site/dns.ts";
import { scratch } from "../../support/scratch.ts";
import { stopClock } from "./rig/clock.ts";
import { address, ask, startRig, until } from "./rig/index.ts";

const [open, zero] = ["192.0.2.1", "0.0.0.0"];

function listFile({ folder }, text, name = "list.txt") {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const firstData = (rig, names) => Promise.all(names.map(async (name) => (await rig.ask(name)).data.at(-1)));

/** Each name that begins with `alias` leads to tracker.example. */
const cloaked = ({ name }) => {
  if (!name.startsWith("alias")) return address(name);
  const alias = { name, type: "CNAME", ttl: 300, data: "x.TRACKER.example" };
  return { answers: [alias, ...address(alias.data).answers] };
};

describe.concurrent("a blocked name", () => {
  test("gets zeros, or no records in another type, with extended error 15, and never leaves", async () => {
    await using rig = await startRig({ settings: { block: { deny: ["ads.example"] } } });
    for (const [type, data] of Object.entries({ A: [zero], AAAA: ["::"], UNKNOWN_65: [], MX: [] })) {
      const expected = { rcode: "NOERROR", data, error: { code: 15 }, questions: [{ name: "Www.ADS.example" }] };
      expect(await rig.ask("Www.ADS.example", type, { edns: true })).toMatchObject(expected);
    }
    expect(await rig.ask("ads.example", "A", { tcp: true })).toMatchObject({ data: [zero], additionals: [] });
    expect(rig.doh.requests).toEqual([]);
    expect(await rig.metric('queries_total{result="blocked"}')).toBe(5);
  });

  test("gets NXDOMAIN if that is chosen", async () => {
    await using rig = await startRig({ settings: { block: { deny: ["ads.example"], answer: "nxdomain" } } });
    const expected = { rcode: "NXDOMAIN", answers: [], authorities: [{ type: "SOA" }], error: { code: 15 } };
    expect(await rig.ask("ads.example", "A", { edns: true })).toMatchObject(expected);
  });

  test("is let through by `allow`, whatever the lists say, while `deny` outranks their exceptions", async () => {
    using files = scratch();
    const lists = [listFile(files, "||ads.example^$important\n@@||mine.example^$important")];
    const block = { lists, allow: ["cdn.ads.example", "ok.mine.example"], deny: ["mine.example"] };
    await using rig = await startRig({ settings: { block } });
    const names = ["ads.example", "a.cdn.ads.example", "mine.example", "ok.mine.example"];
    expect(await firstData(rig, names)).toEqual([zero, open, zero, open]);
  });

  test("cannot hide behind a CNAME, fresh or cached, unless the alias itself is allowed", async () => {
    using files = scratch();
    const lists = [listFile(files, "||tracker.example^\n@@||alias2.example^")];
    await using rig = await startRig({ respond: cloaked, settings: { block: { lists, allow: ["alias3.example"] } } });
    const names = ["alias1.example", "alias2.example", "alias3.example"];
    for (const _ of ["miss", "hit"]) expect(await firstData(rig, names)).toEqual([zero, open, open]);
  });

  test("cannot hide behind an HTTPS alias", async () => {
    const data = Buffer.from("\0\0\x07tracker\x07example\0", "latin1");
    const respond = ({ name }) => ({ answers: [{ name, type: "UNKNOWN_65", ttl: 60, data }] });
    await using rig = await startRig({ respond, settings: { block: { deny: ["tracker.example"] } } });
    expect(await rig.ask("a.example", "UNKNOWN_65", { edns: true })).toMatchObject({
      answers: [],
      error: { code: 15 },
    });
  });
});

describe.concurrent("the names by which Firefox and Apple ask to go round the resolver", () => {
  const canaries = ["use-application-dns.net", "mask.icloud.com", "mask-h2.icloud.com"];
  const codes = (rig) => Promise.all(canaries.map(async (name) => (await rig.ask(name)).rcode));

  test("get NXDOMAIN, even where a list would give 0.0.0.0", async () => {
    using files = scratch();
    await using rig = await startRig({ settings: { block: { lists: [listFile(files, canaries.join("\n"))] } } });
    expect(await codes(rig)).toEqual(Array(3).fill("NXDOMAIN"));
  });

  test.for<any>([
    [{ canaries: false }, ["NOERROR", "NOERROR", "NOERROR"]],
    [{ allow: canaries.slice(1) }, ["NXDOMAIN", "NOERROR", "NOERROR"]],
  ])("with %j get %j", async ([block, expected]) => {
    await using rig = await startRig({ settings: { block } });
    expect(await codes(rig)).toEqual(expected);
  });
});

describe.concurrent("a group", () => {
  test("has its own rules in place of the general ones, over one cache", async () => {
    const groups = {
      wide: { clients: ["::/0"], block: { deny: ["example"] } },
      children: { clients: ["::1"], block: { deny: ["games.example", "tracker.example"] } },
    };
    const settings = { listen: ["127.0.0.1:0", "[::1]:0"], block: { deny: ["ads.example"] }, groups };
    await using rig = await startRig({ respond: cloaked, settings });
    const child = { ask: (name) => ask(rig.addresses[1], name) };
    const names = ["ads.example", "games.example", "alias.example"];
    for (const _ of ["miss", "hit"]) {
      expect(await firstData(rig, names)).toEqual([zero, open, open]);
      expect(await firstData(child, names)).toEqual([open, zero, zero]);
    }
    expect(rig.doh.requests).toHaveLength(3);
  });

  test("may not share a subnet with another", () => {
    const groups = { one: { clients: ["10.0.0.0/8"] }, two: { clients: ["10.0.0.0/8"] } };
    expect(() => dnsSettings.parse({ upstream: ["https://doh.invalid/"], groups })).toThrow("also in the group one");
  });
});

describe("a list in a file", () => {
  test("that is missing stops the start, with the fix", async () => {
    const starting = startRig({ settings: { block: { lists: ["/nowhere/ads.txt"] } } });
    await expect(starting).rejects.toThrow(/\/nowhere\/ads.txt: it does not exist. Correct it/);
  });

  test("has loaded before the converter is ready, and before any query gets past it", async () => {
    using files = scratch();
    const pipe = join(files.folder, "slow");
    await $`mkfifo ${pipe}`;
    await using upstream = await startRig();
    const places = { listen: ["127.0.0.1:0"], monitor: "127.0.0.1:0" };
    const settings = { ...places, upstream: [upstream.doh.url], ca: upstream.certificate.certFile };
    const logged: any[] = [];
    const log = pino({}, { write: (line) => logged.push(JSON.parse(line)) });
    const starting = startConverter(dnsSettings.parse({ ...settings, block: { lists: [pipe] } }), log);
    const { listen, monitor } = await until(() => logged.find(({ msg }) => msg === "listening"));
    const get = async (path) => (await fetch(`http://${monitor}${path}`)).text();
    const early = ask(parseEndpoint(listen[0]), "ads.example");
    await until(async () => (await get("/metrics")).includes("queries_waiting 1"));
    expect(await get("/readyz")).toContain("still loading the lists");
    await writeFile(pipe, "ads.example\n");
    const converter = await starting;
    expect((await early.finally(converter.stop)).data).toEqual([zero]);
  });

  test("is read again when it changes, and then holds for cached names too", async () => {
    using files = scratch();
    using clock = stopClock();
    await using rig = await startRig({ settings: { block: { lists: [listFile(files, "old.example")] } } });
    for (const _ of ["miss", "hit"]) expect(await firstData(rig, ["old.example", "new.example"])).toEqual([zero, open]);
    listFile(files, "new.example\nother.example");
    await clock.pass(5000, 1000);
    await clock.passUntil(() => rig.status().lists[0]!.rules === 2);
    expect(await firstData(rig, ["old.example", "new.example"])).toEqual([open, zero]);
  });
});

test("a pause lifts the blocking, but not the canaries, and ends by itself", async () => {
  using data = scratch();
  using clock = stopClock();
  await using rig = await startRig({ settings: { dataDir: data.folder, block: { deny: ["ads.example"] } } });
  await commandConverter({ dataDir: data.folder }, { command: "pause", seconds: 3 });
  await clock.pass(2500, 500);
  for (const _ of ["miss", "hit"]) expect(await firstData(rig, ["ads.example"])).toEqual([open]);
  expect((await rig.ask("use-application-dns.net")).rcode).toBe("NXDOMAIN");
  await clock.pass(500, 500);
  expect(await firstData(rig, ["ads.example"])).toEqual([zero]);
});
