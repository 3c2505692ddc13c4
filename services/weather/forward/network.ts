import type { Reading } from "../reading/schema.ts";
import { round, toFahrenheit } from "../reading/units.ts";
import type { Upload } from "../upload/upload.ts";
import type { Reply } from "../web-client.ts";
import type { StationAccounts } from "./settings.ts";

export interface Login {
  readonly id: string | number;
  readonly password?: string;
  readonly ca?: string;
}

/** `sent` is for a network that never acknowledges. */
export type Verdict = "delivered" | "sent" | "wrong password" | "bad request";

/** The network failed, or asked for patience. The reading is offered again while it is fresh. */
export class TryAgain extends Error {
  readonly afterMs: number;

  constructor(message: string, afterMs = 0) {
    super(message);
    this.afterMs = afterMs;
  }
}

export interface Link {
  get(url: URL): Promise<Reply>;
  /** Aborts when the time for one try is up. */
  readonly signal: AbortSignal;
}

/** A public weather network. It wants each station's present weather, at its own pace, and no backlog. */
export interface Network<Account extends Login = Login> {
  /** The sink's name, which is also the key of a station's account. */
  readonly name: keyof StationAccounts;
  readonly title: string;
  /** The least time between two tries for one account. */
  readonly intervalSeconds: number;
  readonly freshSeconds?: number;
  readonly pauseSeconds?: number;
  readonly timeoutSeconds?: number;
  account(listed: StationAccounts, upload: Upload): Account | undefined;
  send(account: Account, upload: Upload, link: Link): Promise<Verdict>;
}

export type Query = Readonly<Record<string, string | number | undefined>>;

/** A `url` of the user's that has no path gets the usual one. */
export function uploadUrl(usual: string, given: string | undefined, query: Query): URL {
  const url = new URL(given ?? usual);
  if (url.pathname === "/") url.pathname = new URL(usual).pathname;
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, String(value));
  return url;
}

/** The reading's `values`, with a dew point where the console sends none: the networks do not work it out. */
export function publishedValues({ values, metric }: Reading): Reading["values"] {
  if (values.dewptf !== undefined || metric.dewPointC === undefined) return values;
  return { ...values, dewptf: round(toFahrenheit(metric.dewPointC), 1) };
}

/** The body is not quoted: an error page may repeat the URL, and so the password. */
export function unexpected(title: string, { status, body }: Reply): TryAgain {
  const [, after = ""] = /"retry_after"\s*:\s*"?([^",}]+)/.exec(body) ?? [];
  const afterMs = /^[\d. ]+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now();
  const what = status === 429 ? "too many uploads" : "not that it has the reading";
  return new TryAgain(`${title} answered ${status}: ${what}.`, Math.min(3_600_000, afterMs || 0));
}
