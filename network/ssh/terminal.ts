import { harmlessReplies, question, type Reply, withoutUnasked } from "../ios/dialect.ts";
import { cleanTerminal } from "../text/transcript.ts";
import type { Line } from "./connect.ts";
import { SessionLost, UnknownQuestion } from "./errors.ts";

const mostCharacters = 64 * 1024 * 1024;
const tailLength = 2048;
const pauseMs = 1500;

export interface Screen {
  /** The last line that has anything on it, less syslog. */
  readonly lastLine: string;
  /** The cursor is still on that line, as it is at a prompt or a question. */
  readonly unfinished: boolean;
  /** Everything since the last write. It costs a pass over the output, so look at `lastLine` first. */
  text(): string;
}

export interface Wait<Found> {
  /** For messages: `"show version"`, `the login`. */
  readonly what: string;
  /** How long the switch may stay silent. */
  readonly seconds: number;
  /** Called on each piece of output, until it finds something. */
  find(screen: Screen): Found | undefined;
  /** Called once the switch has been quiet for a moment. It too may find something. */
  onPause?(screen: Screen): Found | undefined;
}

const clean = (raw: string): string => cleanTerminal(raw.replace(/[\r\0]/g, ""));

/** A shell channel as a screen. It turns pages and answers harmless questions, and never takes silence for an end. */
export class Terminal {
  readonly #line: Line;
  #received = "";
  #tail = "";
  /** What has come since the last key that was pressed for the pager or a question. */
  #unanswered = "";
  #lost: { reason: string; kind: typeof SessionLost } | undefined;
  #replies = harmlessReplies;
  #wake: (() => void) | undefined;

  constructor(line: Line) {
    this.#line = line;
    line.channel.setEncoding("utf8");
    line.channel.on("data", (chunk: string) => this.#receive(chunk));
    line.channel.on("error", () => this.close());
    line.channel.on("close", () => this.close());
  }

  get closed(): boolean {
    return this.#lost !== undefined;
  }

  /** Clears the screen and types a line. `reply` is for a question that this line is known to bring. */
  type(text: string, reply?: Reply): void {
    this.#replies = reply ? [reply, ...harmlessReplies] : harmlessReplies;
    this.#received = this.#tail = this.#unanswered = "";
    if (!this.closed) this.#line.channel.write(`${text}\n`);
  }

  close(reason: string = "The connection was lost", kind: typeof SessionLost = SessionLost): void {
    if (this.closed) return;
    this.#lost = { reason, kind };
    this.#line.hangUp();
    this.#wake?.();
  }

  waitFor<Found>({ what, seconds, find, onPause }: Wait<Found>): Promise<Found> {
    const { promise, resolve, reject } = Promise.withResolvers<Found>();
    const silence = setTimeout(() => this.close(`The switch was silent for ${seconds} s`), seconds * 1000);
    // A switch that logs without end is never silent, and still has to answer.
    const overall = setTimeout(() => this.close(`The switch gave no prompt for ${seconds * 10} s`), seconds * 10_000);
    const pause = setTimeout(
      () => {
        const screen = this.#screen();
        const found = question.test(screen.lastLine) ? undefined : onPause?.(screen);
        if (found !== undefined) settle(() => resolve(found));
        if (!question.test(screen.lastLine)) return;
        this.close(`The switch asked "${screen.lastLine.slice(-200)}", which croft does not answer,`, UnknownQuestion);
      },
      Math.min(pauseMs, seconds * 500),
    );
    const settle = (end: () => void): void => {
      this.#wake = undefined;
      for (const timer of [silence, overall, pause]) clearTimeout(timer);
      end();
    };
    this.#wake = () => {
      const found = find(this.#screen());
      const lost = this.#lost;
      if (found !== undefined) return settle(() => resolve(found));
      if (lost) return settle(() => reject(new lost.kind(`${lost.reason} during ${what}.`)));
      silence.refresh();
      pause.refresh();
    };
    this.#wake();
    return promise;
  }

  #screen(): Screen {
    const tail = withoutUnasked(clean(this.#tail));
    const written = tail.trimEnd();
    return {
      lastLine: written.slice(written.lastIndexOf("\n") + 1).trim(),
      unfinished: written !== "" && !tail.includes("\n", written.length),
      text: () => clean(this.#received),
    };
  }

  #receive(chunk: string): void {
    if (this.closed) return;
    this.#received += chunk;
    this.#tail = (this.#tail + chunk).slice(-tailLength);
    this.#unanswered = (this.#unanswered + chunk).slice(-tailLength);
    const waiting = withoutUnasked(this.#unanswered.replaceAll("\r", "")).trimEnd().slice(-100);
    const key = this.#replies.find((reply) => reply.question.test(waiting))?.keys;
    if (key !== undefined) {
      this.#tail = this.#unanswered = "";
      this.#line.channel.write(key);
    }
    if (this.#received.length > mostCharacters) this.close("The switch sent more than 64 MB");
    else this.#wake?.();
  }
}
