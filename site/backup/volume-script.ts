import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { readTemplate } from "../../files/templates.ts";
import type { Engine } from "../../stacks/docker/engine.ts";
import { dockerSchema } from "../../stacks/docker/schema.ts";
import type { Site } from "../../stacks/file/schema.ts";
import { streamingDocker } from "../containers.ts";
import { siteEngine } from "../declared.ts";
import type { Chunks } from "./blocks.ts";
import type { VolumeRecord } from "./manifest.ts";

/** Where scripts on volumes run, and in which image: the base of croft's programs, which an empty engine can pull. */
export interface Workshop {
  readonly engine: Engine;
  readonly image: string;
}

export async function siteWorkshop(site: Site): Promise<Workshop> {
  return { engine: await siteEngine(site), image: (site["croft:docker"] ?? dockerSchema.parse({})).images.node };
}

export interface Script {
  /** In templates/docker/volume. */
  readonly file: string;
  readonly args: readonly string[];
  readonly volume: string;
  readonly writes?: boolean;
  /** More options for `docker run`. */
  readonly options: readonly string[];
}

/** With a log driver, the engine would keep a plain copy of all that passes through. */
const confined = ["--network=none", "--cap-drop=ALL", "--read-only", "--tmpfs=/tmp", "--log-driver=none"];

/** A script at work on one volume, in a container of its own that goes when the script ends. */
export class VolumeScript {
  readonly #volume: string;
  readonly #docker: ChildProcessWithoutNullStreams;
  readonly #lines: AsyncIterator<string>;
  readonly #exit: Promise<unknown>;
  readonly #remarks: string[] = [];

  constructor({ engine, image }: Workshop, { file, args, volume, writes, options }: Script) {
    const text = readTemplate("docker/volume/prelude.sh") + readTemplate(`docker/volume/${file}`);
    const mount = `--mount=type=volume,source=${volume},target=/data,volume-nocopy${writes ? "" : ",readonly"}`;
    const run = ["run", "--rm", "--interactive", "--no-healthcheck", "--entrypoint=bash", mount, ...confined];
    this.#volume = volume;
    this.#docker = streamingDocker(engine, [...run, ...options, image, "-c", text, file, ...args]);
    // A script that has ended says why on standard error, which is worth more than EPIPE.
    this.#docker.stdin.on("error", () => {});
    this.#lines = createInterface(this.#docker.stderr)[Symbol.asyncIterator]();
    this.#exit = once(this.#docker, "exit").then(([code]) => code, String);
  }

  get output(): Chunks {
    return this.#docker.stdout;
  }

  async send(input: Buffer | string): Promise<void> {
    const failure = await new Promise((resolve) => this.#docker.stdin.write(input, resolve));
    if (failure) throw await this.#failure();
  }

  endInput(): void {
    this.#docker.stdin.end();
  }

  /** The words of the script's next report. */
  async report(): Promise<string[]> {
    const words = await this.#nextReport();
    if (words === undefined) throw await this.#failure();
    return words;
  }

  async fingerprint(): Promise<Pick<VolumeRecord, "files" | "bytes" | "fingerprint">> {
    const [files, bytes, fingerprint = ""] = await this.report();
    return { files: Number(files), bytes: Number(bytes), fingerprint };
  }

  /** Waits for the script to end well, and gives what it wrote to standard error beside its reports. */
  async finish(): Promise<string> {
    this.endInput();
    while (await this.#nextReport());
    if ((await this.#exit) !== 0) throw await this.#failure();
    return this.#remarks.join("\n");
  }

  /** Lets the script end by itself, so that it cleans up. */
  async abandon(): Promise<void> {
    this.endInput();
    this.#docker.stdout.destroy();
    await this.#exit;
  }

  async #nextReport(): Promise<string[] | undefined> {
    for (let line = await this.#lines.next(); !line.done; line = await this.#lines.next()) {
      const [first, ...words] = line.value.split(" ");
      if (first === "croft-report") return words;
      this.#remarks.push(line.value);
    }
    return undefined;
  }

  async #failure(): Promise<Error> {
    while (await this.#nextReport());
    const said = this.#remarks.slice(-4).join("\n").trim();
    if (/is already in use/.test(said))
      return new Error(`${this.#volume} is being backed up already. Wait for that backup to end.`);
    // A script in a container's process namespace ends with that container.
    if (said === "" || /is restarting|non running container/.test(said)) {
      return new Error(
        `The work on ${this.#volume} was cut short (status ${await this.#exit}). Try again, and if its container keeps restarting, stop that first.`,
      );
    }
    return new Error(`${this.#volume}: ${said}`);
  }
}
