import { createServer, type Server } from "node:http";
import { answerMonitoring, type Monitored } from "../../runtime/monitoring.ts";
import type { Request } from "../upload/request.ts";
import type { Point } from "./board.ts";
import { pageHeaders, renderPage } from "./page/page.ts";
import type { RelayStatus } from "./status.ts";

export interface Displayed extends Monitored {
  status(): RelayStatus;
  lastDay(station: string): readonly Point[];
}

const monitoring = /^\/(?:healthz|readyz|metrics|status\.json|favicon\.ico)(?:\?|$)/;
/** Consoles upload to `/` too, so the page is known by having no fields but its own. */
const page = /^\/(?:\?(?:(?:station|units)=[^&]*(?:&|$))*)?$/;

export function isForWeb({ method, target }: Request): boolean {
  return (method === "GET" || method === "HEAD") && (monitoring.test(target) || page.test(target));
}

export function createWeb(relay: Displayed): Server {
  const server = createServer({ requireHostHeader: false }, (request, response) => {
    // The next request on this connection might be an upload, which only the listener can read.
    response.setHeader("connection", "close");
    if (answerMonitoring(relay, request, response)) return;
    if (!page.test(request.url ?? "")) {
      response.writeHead(204).end();
      return;
    }
    const query = new URLSearchParams(request.url?.slice(1));
    const view = { station: query.get("station"), units: query.get("units") === "us" ? "us" : "metric" } as const;
    const scene = { status: relay.status(), lastDay: relay.lastDay, host: request.headers.host ?? "", now: Date.now() };
    response.writeHead(200, pageHeaders).end(renderPage({ ...scene, view }));
  });
  return server.setTimeout(30_000);
}
