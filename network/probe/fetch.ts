// What a player does once it has found a device: read its description, browse its folders, and start on a file.
import pLimit from "p-limit";
import { fillMarkup } from "../../files/templates.ts";
import { askDevice, type Question, type Reply, type Responder } from "./http.ts";
import { attribute, descendants, type Element, parseXml, textIn } from "./xml.ts";

/** As much as was read before any error. */
export interface Fetched {
  name?: string;
  model?: string;
  /** For a media server, the titles in its root folder. */
  root?: string[];
  item?: { readonly title: string; readonly url: string; readonly bytes: number };
  error?: string;
}

interface Directory {
  readonly type: string;
  readonly url: string;
  readonly base: URL;
}

type Ask = (question: Question) => Promise<Reply>;

const mostDevices = 256;
const atOnce = 16;
const mostFolders = 32;
const pageSize = 20;
const firstBytes = 4096;
const longestText = 200;

const label = (element: Element, name: string): string => textIn(element, name).slice(0, longestText);

/** Those in `first` go before the rest, since only so many are asked. */
export function fetchDevices<Found extends Responder>(
  devices: readonly Found[],
  first: readonly string[],
): Promise<(Found & { fetched: Fetched })[]> {
  const rank = ({ address }: Found): number => (first.includes(address) ? 0 : 1);
  return pLimit(atOnce).map(
    devices.toSorted((one, other) => rank(one) - rank(other)),
    async (device, at) => {
      const error = `It was not asked, as croft fetches from ${mostDevices} devices at most. Narrow the search with --target.`;
      return { ...device, fetched: at < mostDevices ? await fetchDevice(device) : { error } };
    },
  );
}

export async function fetchDevice(device: Responder, timeoutMs = 5000): Promise<Fetched> {
  const ask: Ask = (question) => askDevice(device, question, timeoutMs);
  const fetched: Fetched = {};
  try {
    const { url, body } = await ask({ what: "its description", url: device.location });
    const description = parseXml(body.toString());
    if (descendants(description, "device").length === 0)
      throw new Error("Its description is not that of a UPnP device.");
    fetched.name = label(description, "friendlyName");
    fetched.model = label(description, "modelName");
    const directory = contentDirectory(description, url);
    if (directory) await play(ask, directory, fetched);
  } catch (error) {
    fetched.error = error instanceof Error ? error.message : String(error);
  }
  return fetched;
}

function contentDirectory(description: Element, location: URL): Directory | undefined {
  const base = URL.parse(textIn(description, "URLBase")) ?? location;
  return descendants(description, "service")
    .map((service) => ({ type: textIn(service, "serviceType"), url: textIn(service, "controlURL"), base }))
    .find(({ type }) => /^urn:schemas-upnp-org:service:ContentDirectory:\d$/.test(type));
}

/** Goes down the first folders before it goes across, since files are at the bottom of a wide tree. */
async function play(ask: Ask, directory: Directory, fetched: Fetched): Promise<void> {
  const waiting = ["0"];
  const opened = new Set<string>();
  for (let folder = waiting.shift(); folder !== undefined && opened.size < mostFolders; folder = waiting.shift()) {
    if (opened.has(folder)) continue;
    opened.add(folder);
    const listing = await browse(ask, directory, folder);
    const [folders, items] = [descendants(listing, "container"), descendants(listing, "item")];
    fetched.root ??= [...folders, ...items].slice(0, pageSize).map((entry) => label(entry, "title"));
    for (const item of items) {
      const url = descendants(item, "res")
        .map(({ text }) => text.trim())
        .find((text) => /^http:/i.test(text));
      if (url === undefined) continue;
      const title = label(item, "title");
      const headers = { Range: `bytes=0-${firstBytes - 1}` };
      const reply = await ask({ what: `the item "${title}"`, url, headers, firstBytes });
      if (reply.body.length === 0) throw new Error(`The item "${title}" is empty.`);
      fetched.item = { title, url: reply.url.href, bytes: reply.body.length };
      return;
    }
    waiting.unshift(...folders.slice(0, pageSize).flatMap((each) => attribute(each, "id") ?? []));
  }
  throw new Error(`It can be browsed, but the ${opened.size} of its folders that croft opened have no item to read.`);
}

/** The listing is XML too, and comes as the text of an element. */
async function browse(ask: Ask, { type, url, base }: Directory, folder: string): Promise<Element> {
  const body = fillMarkup("probe/browse.xml", { type, folder, count: pageSize });
  const headers = { "Content-Type": 'text/xml; charset="utf-8"', SOAPAction: `"${type}#Browse"` };
  const reply = await ask({ what: "its list of media", url, base, headers, body });
  const [result] = descendants(parseXml(reply.body.toString()), "Result");
  if (result === undefined) throw new Error("Its answer to Browse holds no listing.");
  return parseXml(result.text);
}
