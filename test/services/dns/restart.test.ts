import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { History } from "../../../services/dns/monitor/history.ts";
import { decodeCache, encodeCache } from "../../../services/dns/store/cache-file.ts";
import { commandConverter } from "../../../site/dns.ts";
import { scratch } from "../../support/scratch.ts";
import { address, answerFor, questionFor } from "./packets.ts";
import { runConverter, startRig } from "./rig/index.ts";

/** A converter that has been asked for a.example and stopped. `start` runs its successor. */
async function startAndStop() {
  const parts = new AsyncDisposableStack();
  const dataDir = join(parts.use(scratch()).folder, "data");
  const rig = parts.use(await startRig({ settings: { dataDir } }));
  await rig.ask("a.example");
  await rig.stop();
  const settings = { upstream: [rig.doh.url], ca: rig.certificate.certFile, dataDir };
  return {
    dataDir,
    doh: rig.doh,
    file: join(dataDir, "cache.bin"),
    start: async (more = {}) => parts.use(await runConverter({ ...settings, ...more })),
    [Symbol.asyncDispose]: () => parts.disposeAsync(),
  };
}

describe.concurrent("after a restart", () => {
  test("the cache and the day's counts are there, and only their owner could read them", async () => {
    await using site = await startAndStop();
    const next = await site.start();
    expect((await next.ask("a.example")).data).toEqual(["192.0.2.1"]);
    expect(site.doh.requests).toHaveLength(1);
    expect(await (await next.get("/")).text()).toMatch(/Queries<\/dt>\s*<dd><strong>2</);
    const modes = [".", ...readdirSync(site.dataDir)].map((name) => [
      name,
      statSync(join(site.dataDir, name)).mode & 0o777,
    ]);
    expect(Object.fromEntries(modes)).toEqual({
      ".": 0o700,
      "cache.bin": 0o600,
      "control.sock": 0o600,
      "history.json": 0o600,
    });
  });

  test("a restored answer meets the new rules", async () => {
    await using site = await startAndStop();
    expect((await (await site.start({ block: { deny: ["a.example"] } })).ask("a.example")).data).toEqual(["0.0.0.0"]);
  });

  test("with `persist` off, the file goes and no name is written again", async () => {
    await using site = await startAndStop();
    const next = await site.start({ cache: { persist: false } });
    expect(existsSync(site.file)).toBe(false);
    await next.ask("b.example");
    await next.stop();
    expect(readdirSync(site.dataDir)).toEqual(["history.json"]);
    expect(readFileSync(join(site.dataDir, "history.json"), "utf8")).not.toContain("example");
  });

  test("a flush takes a name off the disk at once", async () => {
    await using site = await startAndStop();
    await site.start();
    expect(readFileSync(site.file, "latin1")).toContain("\x01a\x07example");
    await commandConverter(site, { command: "flush", name: "a.example" });
    expect(readFileSync(site.file, "latin1")).not.toContain("\x01a\x07example");
  });

  test.for<any>([
    ["is damaged", (text) => text.slice(0, -9), () => ({})],
    ["from a later croft", (text) => text.replace('"format":1', '"format":2'), () => ({})],
    ["came from other upstreams", (text) => text, ({ doh }) => ({ upstream: [`${doh.url}?strict`] })],
  ])("a cache that %s is left out, and the log says so", async ([reason, change, settings]) => {
    await using site = await startAndStop();
    writeFileSync(site.file, change(readFileSync(site.file, "latin1")), "latin1");
    const next = await site.start(settings(site));
    expect(next.status().cacheEntries).toBe(0);
    expect(next.logged).toContainEqual(expect.objectContaining({ msg: expect.stringContaining(reason) }));
  });

  test("a second converter may not share the folder", async () => {
    await using site = await startAndStop();
    await site.start();
    await expect(site.start()).rejects.toThrow("another converter is using");
    expect(await commandConverter(site, { command: "flush" })).toEqual({ flushed: 1 });
  });
});

describe("the cache's file", () => {
  const saved = { now: 1e6, date: 1e12 };
  const entry = fc
    .tuple(
      fc.domain(),
      fc.integer({ min: 1, max: 604_800 }),
      fc.nat(1e6),
      fc.nat(255),
      fc.option(fc.string(), { nil: undefined }),
    )
    .map(([name, ttl, storedAt, hits, source]): any => {
      const answer = answerFor(name, { answers: [address(name, ttl)] });
      return [questionFor(name), { ...answer, source, storedAt, hits, passedBy: undefined }];
    });
  const encode = (entries) => Buffer.concat([...encodeCache(entries, "origin", saved)]);

  test("gives back any entries, older by the time of the stop", () => {
    fc.assert(
      fc.property(fc.array(entry), fc.nat(), (entries, stoppedMs) => {
        const restored = decodeCache(encode(entries), "origin", { now: saved.now, date: saved.date + stoppedMs });
        expect([...restored]).toEqual(
          entries.map(([key, one]) => [key, { ...one, storedAt: one.storedAt - stoppedMs }]),
        );
      }),
      { numRuns: 40 },
    );
  });

  test("gives nothing fresh to a clock that has gone back", () => {
    const restored = [...decodeCache(encode(fc.sample(entry, 20)), "origin", { now: 0, date: 0 })];
    expect(restored.map(([, { storedAt, ttl }]) => storedAt + ttl * 1000 <= 0)).toEqual(Array(20).fill(true));
  });

  test("gives no entry once any byte is changed, or its end is lost", () => {
    const whole = encode(fc.sample(entry, 3));
    fc.assert(
      fc.property(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 }), (at, bits) => {
        const changed = Buffer.from(whole.map((byte, index) => (index === at ? byte ^ bits : byte)));
        for (const bytes of [changed, whole.subarray(0, at)]) {
          expect(() => decodeCache(bytes, "origin", saved).next()).toThrow(/damaged|later croft/);
        }
      }),
    );
  });
});

test("any JSON but the day's counts is refused as those", () => {
  fc.assert(
    fc.property(fc.json(), (text) => void expect(() => new History({} as any).restore(text)).toThrow("damaged")),
  );
});
