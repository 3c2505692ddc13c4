import { setMaxListeners } from "node:events";
import type { LookupFunction } from "node:net";
import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import type { Log } from "../../runtime/log.ts";
import { backoffMs, pause, Trouble } from "../backoff.ts";
import { type SinkStatus, sinkStatus } from "../relay/sink.ts";
import type { Upload } from "../upload/upload.ts";
import { WebClient } from "../web-client.ts";
import { type Login, type Network, TryAgain, type Verdict } from "./network.ts";
import type { StationAccounts } from "./settings.ts";

interface Job {
  readonly upload: Upload;
  readonly account: Login;
}

/** One account's turn-taking. It exists while a reading waits, and until the account may be sent another. */
interface Lane {
  waiting: Job | undefined;
  failures: number;
}

interface Refused {
  readonly password: string | undefined;
  readonly times: number;
  readonly until: number;
}

export interface Surroundings {
  readonly stations: ReadonlyMap<string, StationAccounts>;
  readonly lookup: LookupFunction | undefined;
  readonly log: Log;
}

const laneLimit = 10_000;
/** After each refusal of a password in a row, and then the full pause. Servers in trouble refuse right ones too. */
const firstPausesSeconds = [0, 10, 60, 300];

/**
 * Carries readings to one network. Only each station's newest waits for it, and it waits in memory: it may need the
 * console's password, which is never written to disk.
 */
export class Forwarder {
  readonly #network: Required<Network>;
  readonly #around: Surroundings;
  readonly #log: Log;
  readonly #clients = new Map<string | undefined, WebClient>();
  readonly #trouble: Trouble;
  readonly #limit = pLimit(16);
  readonly #lanes = new Map<Login["id"], Lane>();
  readonly #refused = new LRUCache<Login["id"], Refused>({ max: laneLimit });
  readonly #stopping = new AbortController();
  readonly #tally = { delivered: 0, sent: 0, skipped: 0 };

  /** The `authorities` that its accounts name are read now, so that a wrong file stops the relay's start. */
  constructor(network: Network, authorities: readonly (string | undefined)[], around: Surroundings) {
    this.#network = { freshSeconds: 900, pauseSeconds: 3600, timeoutSeconds: 15, ...network };
    this.#around = around;
    this.#log = around.log.child({ sink: network.name });
    this.#trouble = new Trouble(this.#log);
    for (const ca of authorities) this.#client(ca);
    setMaxListeners(0, this.#stopping.signal);
  }

  offer(upload: Upload): void {
    const account = this.#network.account(this.#around.stations.get(upload.reading.station) ?? {}, upload);
    if (account === undefined) return;

    const lane = this.#lanes.get(account.id);
    if (this.#isPaused(account) || (lane === undefined && this.#lanes.size >= laneLimit)) this.#tally.skipped++;
    else if (lane === undefined) void this.#drive(account.id, { waiting: { upload, account }, failures: 0 });
    else {
      if (lane.waiting !== undefined) this.#tally.skipped++;
      lane.waiting = { upload, account };
    }
  }

  status(): SinkStatus {
    // A console that has gone away cannot put its password right, so an old refusal is forgotten.
    const since = Date.now() - this.#network.freshSeconds * 1000;
    const refused = [...this.#refused.entries()].filter(([, { until }]) => until > since).map(([id]) => id);
    return sinkStatus(this.#network.name, {
      ...this.#tally,
      backlog: [...this.#lanes.values()].filter(({ waiting }) => waiting !== undefined).length,
      failures: this.#trouble.failures,
      problem:
        this.#trouble.problem ?? (refused.length > 0 ? this.#wrongPassword(refused.slice(0, 5).join(", ")) : null),
    });
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    for (const client of this.#clients.values()) client.close();
  }

  #client(ca: string | undefined): WebClient {
    const client = this.#clients.get(ca) ?? new WebClient(ca, this.#around.lookup);
    this.#clients.set(ca, client);
    return client;
  }

  /** A new password ends the pause at once. */
  #isPaused({ id, password }: Login): boolean {
    const refusal = this.#refused.get(id);
    return refusal !== undefined && refusal.password === password && refusal.until > Date.now();
  }

  async #drive(id: Login["id"], lane: Lane): Promise<void> {
    const { signal } = this.#stopping;
    this.#lanes.set(id, lane);
    while (lane.waiting !== undefined && !signal.aborted) {
      let waitMs = this.#network.intervalSeconds * 1000;
      try {
        await this.#limit(() => this.#forward(lane));
        lane.failures = 0;
      } catch (error) {
        if (!signal.aborted) this.#trouble.failed(error);
        waitMs = Math.max(waitMs, backoffMs(++lane.failures, 60_000), error instanceof TryAgain ? error.afterMs : 0);
      }
      await pause(waitMs, signal);
    }
    this.#lanes.delete(id);
  }

  async #forward(lane: Lane): Promise<void> {
    const job = lane.waiting;
    if (job === undefined || this.#stopping.signal.aborted) return;
    const { upload, account } = job;
    const { title, freshSeconds } = this.#network;
    if (Date.now() - Date.parse(upload.reading.receivedAt) > freshSeconds * 1000 || this.#isPaused(account)) {
      lane.waiting = undefined;
      this.#tally.skipped++;
      return;
    }
    const verdict = await this.#send(job);
    this.#trouble.succeeded();
    // If a newer reading came meanwhile, `offer` has counted this one as skipped.
    if (lane.waiting === job) lane.waiting = undefined;
    else this.#tally.skipped--;
    if (verdict === "delivered" || verdict === "sent") {
      this.#tally[verdict]++;
      this.#refused.delete(account.id);
      return;
    }
    this.#tally.skipped++;
    if (verdict === "wrong password") this.#pause(account);
    else this.#trouble.failed(`${title} called a reading from ${account.id} a bad request.`);
  }

  #send({ upload, account }: Job): Promise<Verdict> {
    const timeoutMs = Math.ceil(this.#network.timeoutSeconds * 1000);
    const late = new AbortController();
    setTimeout(() => late.abort(), timeoutMs).unref();
    return this.#network.send(account, upload, {
      get: (url) => this.#client(account.ca).call(url, { timeoutMs, limitBytes: 65_536 }),
      signal: late.signal,
    });
  }

  #pause({ id, password }: Login): void {
    const before = this.#refused.get(id);
    const times = before !== undefined && before.password === password ? before.times : 0;
    if (times === 0) this.#log.error({ station: id }, this.#wrongPassword(String(id)));
    const seconds = Math.min(firstPausesSeconds[times] ?? Infinity, this.#network.pauseSeconds);
    this.#refused.set(id, { password, times: times + 1, until: Date.now() + seconds * 1000 });
  }

  #wrongPassword(id: string): string {
    return `${this.#network.title} refuses the password of ${id}. Use the station's key, not the account's password.`;
  }
}
