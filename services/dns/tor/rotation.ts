import type { Log } from "../../runtime/log.ts";
import type { Upstreams } from "../upstream/upstreams.ts";
import type { Controller } from "./controller.ts";

/** Moves the converter to a new identity, on a schedule and on demand. */
export class Rotation {
  count = 0;
  lastAt: Date | undefined;
  readonly #upstreams: Upstreams;
  readonly #controller: Controller | undefined;
  readonly #log: Log;
  #running: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(upstreams: Upstreams, controller: Controller | undefined, log: Log) {
    this.#upstreams = upstreams;
    this.#controller = controller;
    this.#log = log;
  }

  schedule(seconds: number): void {
    if (seconds > 0) this.#timer = setInterval(() => this.rotate(), seconds * 1000);
  }

  /** Never rejects. A call during a rotation joins that one. */
  rotate(): Promise<void> {
    this.#running ??= this.#run().finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  async #run(): Promise<void> {
    // NEWNYM spares circuits that carry a stream, and Tor may put it off for 10 s. So what moves the queries is the
    // redial with new SOCKS credentials, and that goes ahead even if the control port is out of reach.
    await this.#controller?.newIdentity().catch((error: Error) => this.#log.warn(`NEWNYM failed: ${error.message}`));
    try {
      await this.#upstreams.rotate();
      this.count++;
      this.lastAt = new Date();
      this.#log.info("rotated to new circuits");
    } catch (error) {
      this.#log.warn(`rotation waits for a new circuit: ${(error as Error).message}`);
    }
  }
}
