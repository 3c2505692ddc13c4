import { once } from "node:events";
import { createServer } from "node:http";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { fetchDevice } from "../../../network/probe/fetch.ts";
import { attribute, descendants, parseXml, textIn } from "../../../network/probe/xml.ts";

const via = { interface: "lo", address: "127.0.0.1", subnet: "127.0.0.0/8" };
const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
const directory = "<serviceType>urn:schemas-upnp-org:service:ContentDirectory:1</serviceType>";
const description = ({ base = "", control = "ctl", service = directory } = {}) =>
  `<?xml version="1.0"?><root>${base}<device><friendlyName>Tom &amp; Jerry</friendlyName><modelName>Shelf</modelName>
   <serviceList><service>${service}<controlURL>${control}</controlURL></service></serviceList></device></root>`;
const listing = (entries) =>
  `<s:Envelope><Result>${escaped(`<DIDL-Lite>${entries}</DIDL-Lite>`)}</Result></s:Envelope>`;
const folder = (id) => `<container parentID="x" id="${escaped(id)}"><dc:title>${escaped(id)}</dc:title></container>`;
const song = (url) => `<item id="s"><dc:title>Song</dc:title><res>rtsp://127.0.0.1/</res><res>${url}</res></item>`;

async function listen(address, handle) {
  const server = createServer(handle);
  await once(server.listen(0, address), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://${address}:${(server.address() as any).port}`;
}

/** A media server whose pages, and folders by their id, are these. A function answers by itself. */
async function fetchFrom(changes = (_origin): object => ({}), timeoutMs = 20_000) {
  const origin = await listen("127.0.0.1", async (request, response) => {
    const posted = textIn(parseXml((await request.toArray()).join("")), "ObjectID");
    const page = pages[request.url === "/ctl" ? posted : request.url];
    if (typeof page === "function") page(response);
    else response.writeHead(page === undefined ? 404 : 200).end(page);
  });
  const pages = {
    "/d.xml": description(),
    0: listing(folder("empty") + folder("R&B <live>")),
    empty: listing(folder("0")),
    "R&B <live>": listing(song(`${origin}/song`)),
    // It ignores Range and never ends, as a live stream does.
    "/song": (response) => response.write(Buffer.alloc(9000)),
    ...changes(origin),
  };
  return fetchDevice({ address: "127.0.0.1", location: `${origin}/d.xml`, via }, timeoutMs);
}

const redirect = (location) => (response) => response.writeHead(302, { location }).end();

test("names a media server, finds an item below folders that loop, and reads only its start", async () => {
  expect(await fetchFrom()).toEqual({
    name: "Tom & Jerry",
    model: "Shelf",
    root: ["empty", "R&B <live>"],
    item: { title: "Song", url: expect.stringMatching(/\/song$/), bytes: 4096 },
  });
});

test("only names a device that serves no media, and follows a redirection on the same host", async () => {
  const pages = { "/d.xml": redirect("/e.xml"), "/e.xml": description({ service: "" }) };
  expect(await fetchFrom(() => pages)).toEqual({ name: "Tom & Jerry", model: "Shelf" });
});

test("contacts no other address, wherever the device points", async () => {
  const visits = [];
  const other = await listen("127.0.0.2", (request, response) => response.end(String(visits.push(request.url))));
  const results = [await fetchDevice({ address: "127.0.0.1", location: other, via })];
  for (const pages of [
    { "/d.xml": redirect(other) },
    { "/d.xml": description({ base: `<URLBase>${other}</URLBase>` }) },
    { "/d.xml": description({ control: other.replace("http:", "") }) },
    { 0: listing(song(other.replace("//", "//127.0.0.1@"))) },
  ]) {
    results.push(await fetchFrom(() => pages));
  }
  for (const { error } of results) expect(error).toMatch(/on 127.0.0.2, and croft contacts only the address/);
  expect(visits).toEqual([]);
});

test.each([
  ["a missing description", { "/d.xml": undefined }, /its description from TCP port \d+: .* status 404/],
  ["a web page", { "/d.xml": "<html>Log in</html>" }, /not that of a UPnP device/],
  ["an endless redirection", { "/d.xml": redirect("/d.xml") }, /status 302/],
  ["a huge description", { "/d.xml": " ".repeat(2 ** 21) }, /limit of 1 MB/],
  ["an answer with no listing", { 0: "<Fault/>" }, /no listing/],
  ["a server with no files", { 0: listing("") }, /no item to read/],
  ["an empty file", { "/song": "" }, /"Song" is empty/],
  ["a dropped connection", { "/song": (response) => response.destroy() }, /the item "Song" .* hang up/],
])("names %s", async (_, pages, error) => {
  expect((await fetchFrom(() => pages)).error).toMatch(error);
});

test("gives up on a device that stops in the middle of an answer", async () => {
  const { error } = await fetchFrom(() => ({ "/d.xml": (response) => response.write("<root>") }), 100);
  expect(error).toMatch(/no answer in 0.1 s/);
});

test("reads back any text, whether it is escaped or in a CDATA section", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), fc.string(), (title, id) => {
      fc.pre(!id.includes("]]>"));
      const body = `<!-- <a> --><x:a id="${escaped(id)}"><br/><t>${escaped(title)}</t><u><![CDATA[${id}]]></u></x:a>`;
      const [element] = descendants(parseXml(body), "a");
      expect([attribute(element, "id"), ...element.children.map(({ text }) => text)]).toEqual([id, "", title, id]);
    }),
  );
});

test("takes any jumble of markup, however deep", () => {
  const unit = fc.constantFrom("<a>", "</a>", "</b>", "<", ">", "<![CDATA[", "<!--", "&#x110000;", "&", "/", " ");
  fc.assert(fc.property(fc.string({ unit, maxLength: 40 }), (text) => parseXml(text).name === ""));
  expect(descendants(parseXml("<a>".repeat(20_000)), "a")).toHaveLength(20_000);
});
