import { createServer, type Server, type ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { answerMonitoring, type Monitored } from "../../runtime/monitoring.ts";
import { historyCsv, parseIsoTime } from "../history/csv.ts";
import type { Request } from "../upload/request.ts";
import { pageHeaders, renderPage } from "./page/page.ts";
import { readView } from "./page/view.ts";
import type { RelayStatus } from "./status.ts";
import type { Stores } from "./stores.ts";

export interface Displayed extends Monitored, Pick<Stores, "history" | "aside"> {
  readonly timeZone: string | undefined;
  status(): RelayStatus;
}

const files = /^\/(?:healthz|readyz|metrics|status\.json|history\.csv|set-aside\.jsonl|favicon\.ico)(?:\?|$)/;
/** Consoles upload to `/` too, so the page is known by having no fields but its own. */
const page = /^\/(?:\?(?:(?:station|units|period)=[^&]*(?:&|$))*)?$/;

export function isForWeb({ method, target }: Request): boolean {
  return (method === "GET" || method === "HEAD") && (files.test(target) || page.test(target));
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  response.writeHead(status, { "content-type": "text/plain; charset=utf-8" }).end(`${reason}\n`);
}

/** A turn of the event loop comes between two pieces, so that a long download does not hold up uploads. */
async function* inPieces(lines: Iterable<string>): AsyncGenerator<string> {
  let piece = "";
  for (const line of lines) {
    piece += line;
    if (piece.length < 32_768) continue;
    yield piece;
    piece = "";
    await nextTurn();
  }
  yield piece;
}

function download(response: ServerResponse, type: string, lines: Iterable<string>): void {
  response.writeHead(200, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-store" });
  // On a failure the connection is cut, which the client sees as a file that did not end.
  pipeline(Readable.from(inPieces(lines)), response).catch(() => {});
}

function exportHistory({ history }: Displayed, query: URLSearchParams, response: ServerResponse): void {
  const time = (name: string, usual: number): number | undefined => {
    const text = query.get(name);
    return text ? parseIsoTime(text) : usual;
  };
  const [from, to, station] = [time("from", 0), time("to", Number.MAX_SAFE_INTEGER), query.get("station")];
  const stations = history.names().filter((name) => !station || name === station);
  if (from === undefined || to === undefined) {
    refuse(response, 400, `Write "${from === undefined ? "from" : "to"}" as 2026-01-31 or 2026-01-31T18:00:00Z.`);
  } else if (from > to) refuse(response, 400, '"from" is later than "to". Swap them.');
  else if (station && stations.length === 0) refuse(response, 404, "No station has that name. The page lists them.");
  else download(response, "text/csv", historyCsv(history, { stations, from, to }));
}

export function createWeb(relay: Displayed): Server {
  const server = createServer({ requireHostHeader: false }, (request, response) => {
    // The next request on this connection might be an upload, which only the listener can read.
    response.setHeader("connection", "close").setHeader("x-content-type-options", "nosniff");
    const [, path, search] = /^([^?]*)\??(.*)$/.exec(request.url ?? "") ?? [];
    const query = new URLSearchParams(search);
    try {
      if (answerMonitoring(relay, request, response)) return;
      if (path === "/history.csv") exportHistory(relay, query, response);
      else if (path === "/set-aside.jsonl") download(response, "application/jsonl", relay.aside.lines());
      else if (path !== "/") response.writeHead(204).end();
      else {
        const { history, timeZone } = relay;
        const scene = { status: relay.status(), history, timeZone, host: request.headers.host ?? "", now: Date.now() };
        const html = renderPage({ ...scene, view: readView(query) });
        response.writeHead(200, pageHeaders()).end(html);
      }
    } catch (error) {
      // A file that has been damaged since the start must not stop the uploads.
      refuse(response, 500, `The relay cannot read its files: ${(error as Error).message}. Check its disk.`);
    }
  });
  return server.setTimeout(30_000);
}
