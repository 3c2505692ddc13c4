import pLimit from "p-limit";
import type { Log } from "../../runtime/log.ts";
import { parseEndpoint } from "../../runtime/settings.ts";
import type { DnsSettings } from "../settings.ts";
import { authenticate } from "./authenticate.ts";
import { ControlPort } from "./control-port.ts";

const timeoutMs = 5000;
const pollMs = 2000;

/** Keeps a session with Tor, through its restarts, to follow its bootstrap and to ask for a new identity. */
export class Controller {
  /** Undefined while the control port cannot be used. */
  bootstrapPercent: number | undefined;
  problem: string | undefined;
  readonly #settings: NonNullable<DnsSettings["control"]>;
  readonly #log: Log;
  readonly #inTurn = pLimit(1);
  #port: ControlPort | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(settings: NonNullable<DnsSettings["control"]>, log: Log) {
    this.#settings = settings;
    this.#log = log;
  }

  start(): void {
    void this.#poll();
  }

  async newIdentity(): Promise<void> {
    await this.#command("SIGNAL NEWNYM");
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
    this.#port?.close();
  }

  #command(line: string): Promise<string> {
    return this.#inTurn(async () => {
      if (this.#stopped) throw new Error("the converter is stopping");
      try {
        if (!this.#port?.open) {
          this.#port = new ControlPort(parseEndpoint(this.#settings.address), timeoutMs);
          await authenticate(this.#port, this.#settings);
        }
        return await this.#port.command(line);
      } catch (error) {
        this.#port?.close();
        throw new Error(`cannot use Tor's control port at ${this.#settings.address}: ${(error as Error).message}`);
      }
    });
  }

  async #poll(): Promise<void> {
    try {
      const phase = await this.#command("GETINFO status/bootstrap-phase");
      const percent = Number(/PROGRESS=(\d+)/.exec(phase)?.[1] ?? 0);
      if (percent !== this.bootstrapPercent) this.#log.info(`Tor has bootstrapped ${percent}%`);
      this.bootstrapPercent = percent;
      this.problem = undefined;
    } catch (error) {
      const { message } = error as Error;
      if (message !== this.problem && !this.#stopped) this.#log.warn(message);
      this.bootstrapPercent = undefined;
      this.problem = message;
    }
    if (!this.#stopped) this.#timer = setTimeout(() => this.#poll(), pollMs);
  }
}
