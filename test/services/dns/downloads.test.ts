// Lists that are fetched. test/lab/site/dns.test.ts watches the packets of one.
import { readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { commandConverter } from "../../../site/dns.ts";
import { scratch } from "../../support/scratch.ts";
import { dohHost, makeCertificate, startRig, until } from "./rig/index.ts";
import { startPublisher } from "./rig/publisher.ts";

const list = (zone, count = 10) => Array.from({ length: count }, (_, n) => `||n${n}.${zone}.example^\n`).join("");
const blocks = async (rig, zone) => (await rig.ask(`n0.${zone}.example`)).data[0] === "0.0.0.0";

/** A publisher of the list `old`, and a way to start converters that subscribe to it and share one dataDir. */
async function startSubscription() {
  const parts = new AsyncDisposableStack();
  const { folder: dataDir } = parts.use(scratch());
  const publisher = parts.use(await startPublisher(parts.use(await makeCertificate()), list("old")));
  return {
    dataDir,
    publisher,
    async start({ tor = false, ...block }: any = {}) {
      const rig = parts.use(
        await startRig({ tor, settings: { dataDir, block: { lists: [publisher.url], ...block } } }),
      );
      await until(() => rig.status().lists[0]!.updatedAt ?? rig.status().lists[0]!.problem);
      return rig;
    },
    refresh: async (force = false) => (await commandConverter({ dataDir }, { command: "refresh", force })).lists[0]!,
    [Symbol.asyncDispose]: () => parts.disposeAsync(),
  };
}

const sending = (status, headers, body) => (_request, response) => response.writeHead(status, headers).end(body);
const raw = (text) => (request) => request.socket.end(text);

describe.concurrent("a published list", () => {
  test("is fetched through Tor, by name and on a circuit of its own, and its key is never shown", async () => {
    await using site = await startSubscription();
    const { port, requests } = site.publisher;
    const rig = await site.start({ tor: true, lists: [`https://${dohHost}:${port}/ads.txt?key=hush`] });
    expect(await blocks(rig, "old")).toBe(true);
    const [stream, ...more] = rig.socks.streams.filter((one) => one.port === port);
    expect([stream.host, more, requests.map(({ url }) => url)]).toEqual([dohHost, [], ["/ads.txt?key=hush"]]);
    expect(rig.socks.streams.filter(({ user }) => user === stream.user)).toEqual([stream]);
    const shown = await Promise.all(
      ["/", "/metrics", "/status.json"].map(async (path) => (await rig.get(path)).text()),
    );
    expect(JSON.stringify([shown, rig.logged])).not.toContain("hush");

    rig.socks.close();
    await site.refresh();
    expect([rig.status().lists[0]!.problem, requests.length]).toEqual([expect.stringContaining("SOCKS proxy"), 1]);
  });

  test.for<any>([
    ["fails", sending(500, {}, list("new")), "HTTP status 500"],
    ["is short of its length", raw(`HTTP/1.1 200 OK\r\ncontent-length: 9999\r\n\r\n${list("new")}`), "cut off"],
    ["ends in half a rule", raw(`HTTP/1.0 200 OK\r\n\r\n${list("new")}||example.co`), "cut off"],
    ["is half a gzip", sending(200, { "content-encoding": "gzip" }, gzipSync(list("new")).subarray(0, -9)), "cut off"],
    ["is an error page", `<html>\n${list("new")}</html>`, "a web page"],
    ["is a plain message", "Too many requests.\nTry again later.\nnew.example\n", "not a list"],
    ["is empty", "", "not a list"],
    ["has lost most of its rules", list("new", 4), "shrunk from 10 rules to 4"],
    ["redirects to plain HTTP", sending(302, { location: "http://127.0.0.1:1/" }, ""), "away from HTTPS"],
    ["redirects for ever", sending(302, { location: "/again" }, ""), "over 5 times"],
  ])("whose download %s leaves the last good copy in force, in memory and on disk", async ([, publish, problem]) => {
    await using site = await startSubscription();
    const rig = await site.start();
    site.publisher.publish = publish;
    expect(await site.refresh()).toMatchObject({ rules: 10, problem: expect.stringContaining(problem) });
    expect([await blocks(rig, "old"), await blocks(rig, "new")]).toEqual([true, false]);
    await rig.stop();

    const asked = site.publisher.requests.length;
    const restarted = await site.start();
    expect([await blocks(restarted, "old"), await blocks(restarted, "new")]).toEqual([true, false]);
    expect([site.publisher.requests.length, readdirSync(join(site.dataDir, "lists")).length]).toEqual([asked, 1]);
  });

  test("that has shrunk is taken by force, through a redirect and gzip", async () => {
    await using site = await startSubscription();
    const rig = await site.start();
    const moved = sending(200, { "content-encoding": "gzip" }, gzipSync(list("new", 1)));
    site.publisher.publish = (request, response) =>
      (request.url === "/moved" ? moved : sending(301, { location: "/moved" }, ""))(request, response);
    expect(await site.refresh(true)).toMatchObject({ rules: 1, problem: null });
    expect([await blocks(rig, "old"), await blocks(rig, "new")]).toEqual([false, true]);
  });

  test("that is no longer wanted leaves the disk, where the user's own files stay", async () => {
    await using site = await startSubscription();
    await (await site.start()).stop();
    const own = join(site.dataDir, "lists", "mine.txt");
    writeFileSync(own, list("own"));
    await site.start({ lists: [own] });
    expect(readdirSync(dirname(own))).toEqual(["mine.txt"]);
  });

  test("is refreshed when due, and answers go on by the old copy until the new is whole", async () => {
    await using site = await startSubscription();
    const rig = await site.start({ refreshHours: 0.1 / 3600 });
    const begun = Promise.withResolvers<any>();
    site.publisher.publish = (_request, response) => response.write(list("new"), () => begun.resolve(response));
    const response = await begun.promise;
    await until(async () => (await rig.metric(`list_stale{list="${site.publisher.url}"}`)) === 1);
    expect([await blocks(rig, "old"), await blocks(rig, "new")]).toEqual([true, false]);
    response.end();
    await until(() => blocks(rig, "new"));
  });

  test("that has never loaded is stale, and does not keep the converter from answering", async () => {
    await using site = await startSubscription();
    site.publisher.publish = sending(404, {}, "");
    const rig = await site.start();
    const stale = () => rig.metric(`list_stale{list="${site.publisher.url}"}`);
    expect([(await rig.get("/readyz")).status, await blocks(rig, "old"), await stale()]).toEqual([200, false, 1]);
    site.publisher.publish = list("old");
    await until(async () => (await site.refresh()).rules === 10);
    expect(await stale()).toBe(0);
  });
});
