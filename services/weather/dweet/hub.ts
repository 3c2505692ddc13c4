import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Log } from "../../runtime/log.ts";
import { sameSecret } from "../secrets.ts";
import { HubFailure } from "./client.ts";
import { readContent } from "./content.ts";
import type { History } from "./history.ts";
import { frame } from "./protocol.ts";
import type { DweetSettings } from "./settings.ts";

export interface HubStatus {
  readonly dweets: number;
  readonly refused: number;
  readonly listeners: number;
  readonly historyBytes: number;
}

const route =
  /^\/(dweet(?:\/quietly)?\/for|get\/latest\/dweet\/for|get\/dweets\/for|listen\/for\/dweets\/from)\/([^/]+)\/?$/;
const headers = {
  "content-type": "application/json",
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
};
/** A listener that falls this far behind is cut off, and can catch up from the history. */
const listenerBacklogBytes = 8 * 2 ** 20;

function parseCall(path: string): { action: string; thing: string } {
  if (path === "/dweet") return { action: "dweet/for", thing: randomUUID() };
  const [, action, escaped] = route.exec(path) ?? [];
  if (action === undefined || escaped === undefined) {
    throw new HubFailure(404, "there is no such call: try /dweet/for/THING or /get/latest/dweet/for/THING");
  }
  const thing = new URLSearchParams(`thing=${escaped.replace(/[+&]/g, encodeURIComponent)}`).get("thing") ?? "";
  if (/^\P{Cc}{1,200}$/u.test(thing)) return { action, thing };
  throw new HubFailure(400, "a thing's name has up to 200 printable characters");
}

function succeed(response: ServerResponse, by: string, the: string, json: string): void {
  response.writeHead(200, headers).end(`{"this":"succeeded","by":"${by}","the":"${the}","with":${json}}`);
}

function fail(response: ServerResponse, httpStatus: number, { status, message }: HubFailure): void {
  response.writeHead(httpStatus, headers).end(JSON.stringify({ this: "failed", with: status, because: message }));
}

/** The dweet calls: post, latest, history and listen. */
export class Hub {
  readonly #history: History;
  readonly #key: string | undefined;
  readonly #keys: ReadonlyMap<string, string>;
  readonly #log: Log;
  readonly #listeners = new Map<string, Set<ServerResponse>>();
  #dweets = 0;
  #refused = 0;

  constructor(history: History, { key, keys }: Pick<DweetSettings, "key" | "keys">, log: Log) {
    this.#history = history;
    this.#key = key;
    this.#keys = new Map(Object.entries(keys ?? {}));
    this.#log = log;
  }

  status(): HubStatus {
    const listeners = [...this.#listeners.values()].reduce((sum, set) => sum + set.size, 0);
    return { dweets: this.#dweets, refused: this.#refused, listeners, historyBytes: this.#history.bytes };
  }

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      await this.#dispatch(request, response);
    } catch (error) {
      const failure =
        error instanceof HubFailure ? error : new HubFailure(503, `the hub failed: ${(error as Error).message}`);
      this.#refused++;
      this.#log.warn(
        { address: request.socket.remoteAddress, status: failure.status },
        `refused a request: ${failure.message}`,
      );
      fail(response, failure.status, failure);
      request.resume();
    }
  }

  endStreams(): void {
    for (const listeners of this.#listeners.values()) for (const listener of listeners) listener.end();
    this.#listeners.clear();
  }

  async #dispatch(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.method !== "GET" && request.method !== "POST") throw new HubFailure(405, "use GET or POST");
    const [, path = "", search = ""] = /^([^?]*)\??(.*)$/s.exec(request.url ?? "") ?? [];
    const query = new URLSearchParams(search);
    const { action, thing } = parseCall(path);
    const key = this.#keys.get(thing) ?? this.#key;
    if (key !== undefined && !sameSecret(query.get("key") ?? undefined, key)) {
      throw new HubFailure(401, "this thing is locked, and the key is missing or wrong");
    }
    if (action.startsWith("dweet"))
      succeed(response, "dweeting", "dweet", await this.#post(thing, await readContent(request, query)));
    else if (action.startsWith("listen")) this.#listen(thing, response);
    else {
      const dweets = this.#read(thing, action.includes("latest"), query.get("from"));
      // dweepy shows the reason only if the status is 200, and a thing with no dweets is no fault of the caller's.
      if (dweets.length === 0) fail(response, 200, new HubFailure(404, "we couldn't find this"));
      else succeed(response, "getting", "dweets", `[${dweets.join(",")}]`);
    }
  }

  #read(thing: string, latest: boolean, from: string | null): string[] {
    if (latest) return this.#history.newest(thing, 1);
    return from === null ? this.#history.newest(thing) : this.#history.from(thing, from);
  }

  async #post(thing: string, content: object): Promise<string> {
    const json = await this.#history.add(thing, content);
    this.#dweets++;
    const listeners = this.#listeners.get(thing);
    const framed = listeners && frame(json);
    for (const listener of listeners ?? []) {
      if (listener.writableLength > listenerBacklogBytes) listener.destroy();
      else listener.write(framed);
    }
    return json;
  }

  #listen(thing: string, response: ServerResponse): void {
    const listeners = this.#listeners.get(thing) ?? new Set();
    this.#listeners.set(thing, listeners.add(response));
    response.on("close", () => {
      listeners.delete(response);
      if (listeners.size === 0) this.#listeners.delete(thing);
    });
    response.writeHead(200, headers).flushHeaders();
  }
}
