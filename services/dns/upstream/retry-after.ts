import type { HttpResponse } from "./connection.ts";

/** A LAN cannot do without DNS for as long as a server may ask. */
const longestRestMs = 120_000;
const shortestRestMs = 1000;

/** For how long a response asks to be sent nothing more (RFC 6585, section 4; RFC 9110, section 10.2.3). */
export function restMs({ status, retryAfter, date }: HttpResponse): number | undefined {
  if (status !== 429 && (status !== 503 || retryAfter === undefined)) return undefined;
  // The server's own date is the one to count from, since this host's clock may be wrong.
  const untilDate = Date.parse(retryAfter ?? "") - (Date.parse(date ?? "") || Date.now());
  const asked = /^\d+$/.test(retryAfter ?? "") ? Number(retryAfter) * 1000 : untilDate;
  return Math.min(Math.max(asked || 0, shortestRestMs), longestRestMs);
}

/** Who has been told to wait, and until when. It outlives a connection, so that a redial is no way round it. */
export class Rests {
  readonly #until = new Map<string, number>();
  readonly #isolated: boolean;

  /** Each `isolated` circuit has an exit of its own. Without Tor, all connections come from one address. */
  constructor(isolated: boolean) {
    this.#isolated = isolated;
  }

  begin(identity: string, milliseconds: number): void {
    const now = performance.now();
    for (const [key, until] of this.#until) if (until <= now) this.#until.delete(key);
    const key = this.#isolated ? identity : "";
    this.#until.set(key, Math.max(now + milliseconds, this.#until.get(key) ?? 0));
  }

  holds(identity: string): boolean {
    return this.#until.size > 0 && performance.now() < (this.#until.get(this.#isolated ? identity : "") ?? 0);
  }
}
