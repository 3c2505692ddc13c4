import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Dialog } from "../commands/context.ts";
import type { Device } from "../device.ts";
import { Shell } from "../shell.ts";
import { LineEditor } from "./editor.ts";
import { Hangup, Wire } from "./wire.ts";

const more = " --More-- ";
const eraseMore = `${"\b".repeat(9)}${" ".repeat(8)}${"\b".repeat(9)}`;

export interface Window {
  readonly rows: number;
  readonly cols: number;
}

function syslog(): string {
  const [, day, month, , time] = new Date().toUTCString().split(" ");
  return `*${month} ${day?.replace(/^0/, " ")} ${time}.000: %LINK-3-UPDOWN: Interface GigabitEthernet1/0/9, changed state to up`;
}

/** One virtual terminal: the banner, then commands until the user leaves. Faults and the pager act here. */
export class Vty implements Dialog {
  readonly #device: Device;
  readonly #wire: Wire;
  readonly #shell: Shell;
  readonly #editor: LineEditor;

  constructor(device: Device, channel: Duplex, window: Window | undefined) {
    const { quirks, options } = device;
    const userMode =
      options.enableSecret !== undefined || quirks.has("unprivileged") || quirks.has("late-terminal-length");
    this.#device = device;
    this.#wire = new Wire(channel, quirks.has("fragmented-echo"));
    this.#shell = new Shell(device, this, userMode ? 1 : 15);
    this.#editor = new LineEditor(this.#wire, this.#shell);
    const { context } = this.#shell;
    context.timestamps =
      quirks.has("prompt-timestamp") || !!device.root.find("line vty")?.find("exec prompt timestamp");
    context.width = quirks.has("narrow-terminal") ? 40 : window?.cols || 80;
    context.length = quirks.has("stuck-pager") || quirks.has("late-terminal-length") ? 24 : window?.rows || 24;
  }

  print(text: string): void {
    this.#wire.write(text);
  }

  async ask(question: string, style = "line"): Promise<string> {
    if (style !== "key") return this.#editor.answer(question, style === "line");
    this.print(question);
    const key = (await this.#wire.key()).trim();
    this.print(`${key}\n`);
    return key;
  }

  async pause(seconds: number): Promise<void> {
    await this.#wire.flush();
    await sleep((seconds * (this.#device.options.minuteMs ?? 60_000)) / 60, undefined, { ref: false });
  }

  /** Serves a shell, or one exec request. Resolves to whether the connection is to be dropped without a word. */
  async serve(command?: string): Promise<"ended" | "dropped"> {
    const tell = (message: string): void => {
      this.print(`${message}\n`);
      void this.#wire.flush();
    };
    this.#device.terminals.add(tell);
    try {
      const outcome = await (command === undefined ? this.#converse() : this.#runOnce(command));
      if (outcome === "ended") await this.#wire.flush();
      return outcome;
    } catch (error) {
      if (error instanceof Hangup) return "ended";
      throw error;
    } finally {
      this.#device.terminals.delete(tell);
    }
  }

  async #runOnce(command: string): Promise<"ended" | "dropped"> {
    this.#shell.context.length = 0;
    for (const line of command.split(/\r?\n/)) if ((await this.#run(line)) === "dropped") return "dropped";
    return "ended";
  }

  async #converse(): Promise<"ended" | "dropped"> {
    await this.#greet();
    if (this.#device.quirks.has("authorization-failed")) {
      this.print("% Authorization failed.\n");
      return "ended";
    }
    let prompts = 0;
    const afterPrompt = (): void => {
      if (this.#device.quirks.has("syslog") && ++prompts % 3 === 0) this.print(`\n${syslog()}\n`);
    };
    while (!this.#shell.context.ended) {
      if ((await this.#run(await this.#editor.command(afterPrompt))) === "dropped") return "dropped";
    }
    return "ended";
  }

  async #greet(): Promise<void> {
    for (const kind of ["motd", "exec"]) {
      for (const line of this.#device.banner(kind)?.split("\n") ?? []) {
        this.print(`\n${line}`);
        if (!this.#device.quirks.has("prompt-in-banner") || !/[#>]$/.test(line)) continue;
        await this.#wire.flush();
        await sleep(20);
      }
    }
    this.print("\n");
  }

  async #run(line: string): Promise<"dropped" | undefined> {
    const command = line.trim();
    if (command === "") return;
    this.#device.log(command);
    const fault = this.#device.faults.onCommand(command);
    if (fault === "dropAt") return "dropped";
    if (fault === "ignore") return;
    while (fault === "hangAt") await this.#wire.key();
    const output =
      fault === "reject"
        ? this.#shell.explain({ outcome: "invalid", column: line.search(/\S/) }, line)
        : await this.#answer(line);
    if (fault === "dropAfter") return "dropped";
    if (output !== "") await this.#page(output.split("\n"));
    return;
  }

  async #answer(line: string): Promise<string> {
    const scripted = this.#device.faults.answer(line.trim());
    if (typeof scripted === "string") return scripted;
    const output = await this.#shell.execute(line);
    return scripted ? scripted(output) : output;
  }

  async #page(lines: string[]): Promise<void> {
    if (this.#device.quirks.has("syslog") && lines.length > 3) lines.splice(lines.length >> 1, 0, syslog());
    const { length } = this.#shell.context;
    const page = length === 0 ? lines.length : Math.max(1, length - 1);
    for (let count = page; ; ) {
      this.print(`${lines.splice(0, count).join("\n")}\n`);
      if (lines.length === 0) return;
      this.print(more);
      const key = await this.#wire.key();
      this.print(eraseMore);
      if (key !== " " && key !== "\n") return this.print("\n");
      count = key === " " ? page : 1;
    }
  }
}
