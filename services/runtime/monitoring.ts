import type { IncomingMessage, ServerResponse } from "node:http";
import type { Registry } from "prom-client";

/** What a service tells Docker, Prometheus and `croft status`. */
export interface Monitored {
  readonly metrics: Registry;
  /** Why the service cannot do its job just now, or undefined if it can. */
  notReady(): string | undefined;
  status(): object;
}

function send(response: ServerResponse, code: number, type: string, body: string): void {
  response.writeHead(code, { "content-type": type, "cache-control": "no-store" }).end(body);
}

/** Answers `/healthz`, `/readyz`, `/metrics` and `/status.json`. Returns false for any other request. */
export function answerMonitoring(service: Monitored, request: IncomingMessage, response: ServerResponse): boolean {
  switch (request.url?.split("?", 1)[0]) {
    case "/healthz":
      send(response, 200, "text/plain", "ok\n");
      return true;
    case "/readyz": {
      const reason = service.notReady();
      send(response, reason === undefined ? 200 : 503, "text/plain", `${reason ?? "ready"}\n`);
      return true;
    }
    case "/status.json":
      send(response, 200, "application/json", JSON.stringify(service.status()));
      return true;
    case "/metrics":
      service.metrics.metrics().then(
        (text) => send(response, 200, service.metrics.contentType, text),
        (error: Error) => send(response, 500, "text/plain", `${error.message}\n`),
      );
      return true;
    default:
      return false;
  }
}
