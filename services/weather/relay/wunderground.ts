import { setMaxListeners } from "node:events";
import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import type { Log } from "../../runtime/log.ts";
import { backoffMs, pause, Trouble } from "../backoff.ts";
import type { Upload } from "../upload/upload.ts";
import { WebClient } from "../web-client.ts";
import type { SinkStatus } from "./courier.ts";
import type { RelaySettings, WundergroundSettings } from "./settings.ts";
import { type Account, forwardingUrl, replyVerdict } from "./wunderground-protocol.ts";

/** One account's turn-taking. It exists while a reading waits, and until the account may be sent another. */
interface Lane {
  waiting: { readonly upload: Upload; readonly account: Account } | undefined;
  failures: number;
}

const laneLimit = 10_000;

/**
 * Weather Underground takes no past readings, so only each station's newest waits for it. It waits in memory: it needs
 * the console's password, which is never written to disk.
 */
export class Wunderground {
  readonly #settings: WundergroundSettings;
  readonly #accounts: ReadonlyMap<string, Account | undefined>;
  readonly #log: Log;
  readonly #web: WebClient;
  readonly #trouble: Trouble;
  readonly #limit = pLimit(16);
  readonly #lanes = new Map<string, Lane>();
  readonly #refused = new LRUCache<string, { password: string; until: number }>({ max: laneLimit });
  readonly #stopping = new AbortController();
  #delivered = 0;
  #skipped = 0;

  constructor(settings: WundergroundSettings, stations: RelaySettings["stations"], log: Log) {
    this.#settings = settings;
    this.#accounts = new Map(Object.entries(stations ?? {}).map(([name, station]) => [name, station.wunderground]));
    this.#log = log.child({ sink: "wunderground" });
    this.#web = new WebClient(settings.ca);
    this.#trouble = new Trouble(this.#log);
    setMaxListeners(0, this.#stopping.signal);
  }

  offer(upload: Upload): void {
    const { id, password } = upload.claim;
    const account = this.#accounts.get(upload.reading.station) ?? (id && password ? { id, password } : undefined);
    if (account === undefined) return;

    const lane = this.#lanes.get(account.id);
    if (this.#isPaused(account) || (lane === undefined && this.#lanes.size >= laneLimit)) this.#skipped++;
    else if (lane === undefined) void this.#drive(account.id, { waiting: { upload, account }, failures: 0 });
    else {
      if (lane.waiting !== undefined) this.#skipped++;
      lane.waiting = { upload, account };
    }
  }

  status(): SinkStatus {
    const paused = [...this.#refused.entries()].filter(([, { until }]) => until > Date.now()).map(([id]) => id);
    const refusal = paused.length === 0 ? null : wrongPassword(paused.slice(0, 5).join(", "));
    return {
      name: "wunderground",
      backlog: [...this.#lanes.values()].filter(({ waiting }) => waiting !== undefined).length,
      delivered: this.#delivered,
      skipped: this.#skipped,
      failures: this.#trouble.failures,
      problem: this.#trouble.problem ?? refusal,
    };
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#web.close();
  }

  /** A new password ends the pause at once. */
  #isPaused({ id, password }: Account): boolean {
    const refusal = this.#refused.get(id);
    return refusal?.password === password && refusal.until > Date.now();
  }

  async #drive(id: string, lane: Lane): Promise<void> {
    const { signal } = this.#stopping;
    this.#lanes.set(id, lane);
    while (lane.waiting !== undefined && !signal.aborted) {
      try {
        await this.#limit(() => this.#forward(lane));
        lane.failures = 0;
      } catch (error) {
        if (!signal.aborted) this.#trouble.failed(error);
        lane.failures++;
      }
      await pause(
        Math.max(this.#settings.intervalSeconds * 1000, lane.failures && backoffMs(lane.failures, 60_000)),
        signal,
      );
    }
    this.#lanes.delete(id);
  }

  async #forward(lane: Lane): Promise<void> {
    const job = lane.waiting;
    if (job === undefined) return;
    const { upload, account } = job;
    const { url, freshSeconds, timeoutSeconds } = this.#settings;
    if (Date.now() - Date.parse(upload.reading.receivedAt) > freshSeconds * 1000 || this.#isPaused(account)) {
      lane.waiting = undefined;
      this.#skipped++;
      return;
    }
    const call = { timeoutMs: timeoutSeconds * 1000, limitBytes: 65_536 };
    const reply = await this.#web.call(forwardingUrl(url, account, upload), call);
    const verdict = replyVerdict(reply);
    // The body is not quoted: an error page may repeat the URL, and so the password.
    if (verdict === "try again") throw new Error(`Weather Underground answered ${reply.status}, without "success".`);

    this.#trouble.succeeded();
    // If a newer reading came meanwhile, `offer` has counted this one as skipped.
    if (lane.waiting === job) lane.waiting = undefined;
    else this.#skipped--;
    if (verdict === "delivered") {
      this.#delivered++;
      this.#refused.delete(account.id);
      return;
    }
    this.#skipped++;
    if (verdict === "wrong password") this.#pause(account);
    else this.#trouble.failed(`Weather Underground called a reading from ${account.id} a bad request.`);
  }

  #pause({ id, password }: Account): void {
    const { pauseSeconds } = this.#settings;
    if (this.#refused.get(id)?.password !== password) this.#log.error({ station: id, pauseSeconds }, wrongPassword(id));
    this.#refused.set(id, { password, until: Date.now() + pauseSeconds * 1000 });
  }
}

function wrongPassword(id: string): string {
  return `Weather Underground refuses the password of ${id}, so forwarding is paused. Use the station key, not the account's password.`;
}
