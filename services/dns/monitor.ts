import { createServer, type Server } from "node:http";
import { histogram } from "../runtime/metrics.ts";
import { answerMonitoring } from "../runtime/monitoring.ts";
import { Latencies } from "./latencies.ts";
import { Activity } from "./monitor/activity.ts";
import { History } from "./monitor/history.ts";
import { converterMetrics } from "./monitor/metrics.ts";
import { renderPage } from "./monitor/page.ts";
import { converterStatus, type DnsStatus, notReady, type Parts } from "./monitor/status.ts";

export type { DnsStatus };

const sampleMs = 20_000;

const pageHeaders = {
  "content-type": "text/html; charset=utf-8",
  "cache-control": "no-store",
  // Any client of the LAN can put a name on the page, so nothing on it may run or be fetched.
  "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
};

/** Watches the converter for people, Docker and Prometheus. No request to it changes anything. */
export class Monitor {
  readonly history: History;
  readonly server: Server;
  readonly #parts: Parts;
  readonly #latencies = new Latencies(1024);
  readonly #sampler: NodeJS.Timeout;

  constructor(parts: Parts, logNames: boolean) {
    const { responder } = parts;
    this.#parts = parts;
    this.history = new History(responder.results);
    this.#sampler = setInterval(() => this.history.sample(), sampleMs).unref();
    const activity = logNames ? new Activity() : undefined;
    const metrics = converterMetrics(parts);
    const waits = histogram(metrics, "croft_dns_wait_seconds", {
      help: "How long the queries that missed the cache waited",
      buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8],
    });
    responder.onNamed = (...named) => activity?.add(...named);
    responder.onWait = (milliseconds) => {
      waits.observe(milliseconds / 1000);
      this.#latencies.add(milliseconds);
      this.history.addWait(milliseconds);
    };

    const monitored = { metrics, notReady: () => notReady(parts), status: () => this.status() };
    this.server = createServer((request, response) => {
      if (answerMonitoring(monitored, request, response)) return;
      if (request.url?.split("?", 1)[0] !== "/") return void response.writeHead(404).end();
      const page = renderPage({ status: this.status(), day: this.history.day(), activity, now: Date.now() });
      response.writeHead(200, pageHeaders).end(page);
    });
    this.server.maxConnections = 64;
  }

  status(): DnsStatus {
    return converterStatus(this.#parts, this.#latencies);
  }

  stop(): void {
    clearInterval(this.#sampler);
    this.server.close().closeAllConnections();
  }
}
