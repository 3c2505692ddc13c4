import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { HubClient } from "../../../services/weather/dweet/client.ts";
import { frame, readFrames } from "../../../services/weather/dweet/protocol.ts";
import { Rig } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const call = async (hub, path, body) => (await fetch(hub.url + path, body && { method: "POST", body })).json();
const numbers = (reply) => reply.with.map(({ content }) => content.n);

it("takes a dweet as JSON, a form or a query, and gives them back newest first after a restart", async () => {
  const first = await rig.hub();
  expect(await call(first, "/dweet/for/a%20b", '{"n":1}')).toEqual({
    this: "succeeded",
    by: "dweeting",
    the: "dweet",
    with: { thing: "a b", created: expect.stringMatching(/Z$/), content: { n: 1 }, transaction: expect.any(String) },
  });
  await call(first, "/dweet/for/a%20b", "n=2");
  await call(first, "/dweet/for/a%20b?n=3&code=007&mesg=12e4");
  await first.stop();
  const hub = await rig.hub({ dataDir: first.dataDir });
  expect(numbers(await call(hub, "/get/dweets/for/a%20b"))).toEqual([3, 2, 1]);
  expect(await call(hub, "/get/latest/dweet/for/a%20b")).toMatchObject({
    by: "getting",
    the: "dweets",
    with: [{ content: { n: 3, code: "007", mesg: "12e4" } }],
  });
});

it.each([
  [404, "/get/latest/dweet/for/nobody", undefined],
  [404, "/dweets", undefined],
  [400, "/dweet/for/a%00", "{}"],
  [400, "/dweet/for/a", "{"],
  [400, "/dweet/for/a", "[1]"],
  [400, "/dweet/for/a", `{"a":${"[".repeat(50_000)}${"]".repeat(50_000)}}`],
  [413, "/dweet/for/a", JSON.stringify({ a: "x".repeat(600_000) })],
])("fails with %d in the body for %s (%#)", async (status, path, body) => {
  expect(await call(await rig.hub(), path, body)).toEqual({
    this: "failed",
    with: status,
    because: expect.any(String),
  });
});

it("wants the key of a locked thing for every call, and neither stores nor logs it", async () => {
  const hub = await rig.hub({ key: "for-all", keys: { a: "for-a" } });
  for (const action of ["dweet/for", "get/latest/dweet/for", "get/dweets/for", "listen/for/dweets/from"]) {
    for (const rest of ["a", "a?key=for-all", "b", "b?key=for-a"])
      expect((await call(hub, `/${action}/${rest}`)).with).toBe(401);
  }
  expect((await call(hub, "/dweet/for/a?key=for-a&n=1")).with.content).toEqual({ n: 1 });
  expect((await call(hub, "/dweet/for/b?key=for-all&n=1")).this).toBe("succeeded");
  expect(JSON.stringify(hub.lines)).not.toContain("for-a");
});

it("bounds the history by thing and by size", async () => {
  const hub = await rig.hub({ history: 3, historyMegabytes: 1 });
  for (const n of [1, 2, 3, 4, 5]) await call(hub, `/dweet/for/a?n=${n}`);
  expect(numbers(await call(hub, "/get/dweets/for/a"))).toEqual([5, 4, 3]);
  for (let n = 0; n < 8; n++) await call(hub, `/dweet/for/big${n}`, JSON.stringify({ n, fill: "x".repeat(300_000) }));
  expect((await hub.status()).historyBytes).toBeLessThanOrEqual(2 ** 20);
  expect((await call(hub, "/get/dweets/for/big0")).with).toBe(404);
  expect(numbers(await call(hub, "/get/dweets/for/big7"))).toEqual([7]);
});

it("streams a thing's dweets to its listeners alone", async () => {
  const client = new HubClient({ hub: (await rig.hub()).url });
  rig.defer(() => client.close());
  const stream = (await client.listen("a/é", new AbortController().signal))[Symbol.asyncIterator]();
  await client.post("b", { n: 1 });
  await client.post("a/é", { text: 'two\r\n"lines" ☂' });
  expect((await stream.next()).value).toMatchObject([{ thing: "a/é", content: { text: 'two\r\n"lines" ☂' } }]);
});

it("reads any frames, cut anywhere, with or without a line end after each", () => {
  const dweets = fc.array(
    fc.jsonValue({ stringUnit: "binary", maxDepth: 2 }).map((content) => JSON.stringify({ content })),
  );
  fc.assert(
    fc.property(dweets, fc.nat(), fc.constantFrom("", "\r\n"), (sent, cut, between) => {
      const stream = sent.map(frame).join(between);
      expect(stream).toMatch(/^[ -~\r\n]*$/);
      const at = cut % (stream.length + 1);
      const first = readFrames(stream.slice(0, at));
      const second = readFrames(first.rest + stream.slice(at));
      expect([...first.frames, ...second.frames]).toEqual(sent.map((json) => JSON.parse(json)));
    }),
  );
});
