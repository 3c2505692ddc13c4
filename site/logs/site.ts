import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import type { Engine, Inspection } from "../../stacks/docker/engine.ts";
import { readStackFile } from "../../stacks/file/project.ts";
import { stackContainers, streamingDocker } from "../containers.ts";
import { readableSite, shortName, siteEngine } from "../declared.ts";
import { type LogLine, parseLogLine } from "./line.ts";

export interface LogOptions {
  /** All of them if there are none. `kafka` also stands for `kafka-1` to `kafka-3`. */
  readonly parts: readonly string[];
  /** How many lines to go back in each container. */
  readonly tail: number | "all";
  /** As Docker takes it: a time, or a duration such as `2h`. */
  readonly since?: string;
}

const pollMs = 1000;

/** The logs of a stack's containers, as one. */
export class SiteLogs {
  readonly #engine: Engine;
  readonly #project: string;
  readonly #stack: string;
  readonly #options: LogOptions;
  /** By container, the time of the newest line that has been given out. */
  readonly #reached = new Map<string, string>();

  constructor(engine: Engine, project: string, stack: string, options: LogOptions) {
    this.#engine = engine;
    this.#project = project;
    this.#stack = shortName(stack);
    this.#options = options;
  }

  static async open(stack: string, options: LogOptions): Promise<SiteLogs> {
    const file = readStackFile(stack);
    return new SiteLogs(await siteEngine(await readableSite(stack, file)), file.projectName, stack, options);
  }

  /** What has been logged so far, oldest first, and the parts that were asked. */
  async history(): Promise<{ parts: string[]; lines: LogLine[] }> {
    const all = await stackContainers(this.#engine, this.#project, this.#stack);
    if (all.length === 0) throw new Error(`Stack ${this.#stack} has no container. "pulumi up" makes them.`);
    const unknown = this.#options.parts.find((wanted) => !all.some((one) => this.#answersTo(one, wanted)));
    if (unknown !== undefined) {
      const parts = all.map((one) => this.#part(one)).sort();
      throw new Error(`Stack ${this.#stack} has no container "${unknown}". It has: ${parts.join(", ")}.`);
    }
    const chosen = all.filter((one) => this.#isChosen(one));
    const lines: LogLine[] = [];
    await Promise.all(
      chosen.map(async (container) => {
        const problem = await this.#read(container, [], (line) => lines.push(line));
        if (problem !== undefined) throw new Error(`Cannot read the log of ${container.Name.slice(1)}: ${problem}`);
      }),
    );
    lines.sort(({ time: one }, { time: other }) => Number(one > other) - Number(one < other));
    return { parts: chosen.map((one) => this.#part(one)), lines: this.#options.tail === 0 ? [] : lines };
  }

  /** Goes on from `history`, through restarts and replacements, until the engine is out of reach or `signal` ends it. */
  async follow(onLine: (line: LogLine) => void, signal: AbortSignal): Promise<void> {
    const attached = new Set<string>();
    const startsRead = new Map<string, string>();
    while (!signal.aborted) {
      for (const container of await stackContainers(this.#engine, this.#project, this.#stack)) {
        const { Name, State } = container;
        // A job, or a container that fails at once, may start and end between two looks.
        const hasNews = State.Status === "running" || startsRead.get(Name) !== State.StartedAt;
        if (attached.has(Name) || !this.#isChosen(container) || !hasNews) continue;
        startsRead.set(Name, State.StartedAt);
        attached.add(Name);
        void this.#read(container, ["--follow"], onLine, signal).then(() => attached.delete(Name));
      }
      await sleep(pollMs);
    }
  }

  #part({ Name }: Inspection): string {
    return Name.slice(1).replace(`croft-${this.#stack}-`, "");
  }

  #answersTo(container: Inspection, wanted: string): boolean {
    const part = this.#part(container);
    return [part, part.replace(/-\d$/, ""), container.Name.slice(1)].includes(wanted);
  }

  #isChosen(container: Inspection): boolean {
    const { parts } = this.#options;
    return parts.length === 0 || parts.some((wanted) => this.#answersTo(container, wanted));
  }

  /** Gives out the lines that are newer than any so far. Resolves to Docker's complaint if it fails. */
  async #read(
    container: Inspection,
    flags: readonly string[],
    onLine: (line: LogLine) => void,
    signal?: AbortSignal,
  ): Promise<string | undefined> {
    const name = container.Name.slice(1);
    const after = this.#reached.get(name);
    const { tail, since } = this.#options;
    // Even where no old line is wanted, the last one marks the place to go on from.
    const range = after ? [`--since=${after}`] : [`--tail=${tail || 1}`, ...(since ? [`--since=${since}`] : [])];
    const docker = streamingDocker(this.#engine, ["logs", "--timestamps", ...range, ...flags, name]);
    docker.stdin.end();
    const stop = (): boolean => docker.kill();
    signal?.addEventListener("abort", stop);
    let complaint = "";
    for (const stream of [docker.stdout, docker.stderr]) {
      createInterface(stream).on("line", (text) => {
        const line = parseLogLine(this.#part(container), text);
        if (line === undefined) complaint = text;
        if (line === undefined || line.time <= (after ?? "")) return;
        if (line.time > (this.#reached.get(name) ?? "")) this.#reached.set(name, line.time);
        onLine(line);
      });
    }
    const [status] = await once(docker, "close");
    signal?.removeEventListener("abort", stop);
    return status === 0 ? undefined : complaint;
  }
}
