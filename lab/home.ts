import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { isRunning } from "./processes.ts";

const usualState = (): string => join(homedir(), ".local", "state");

/** Where the lab keeps what `croft lab down` removes. */
export function labPath(...parts: string[]): string {
  return resolve(process.env.CROFT_STATE || join(process.env.XDG_STATE_HOME || usualState(), "croft"), "lab", ...parts);
}

/** The name of the lab's network namespace and control group. A lab in another folder has its own. */
export function labName(): string {
  if (labPath() === join(usualState(), "croft", "lab")) return "croft-lab";
  return `croft-lab-${createHash("sha256").update(labPath()).digest("hex").slice(0, 6)}`;
}

export interface Engine {
  /** As DOCKER_HOST. */
  readonly host: string;
  /** The network namespace of an engine that the lab started. The machine's own engine has none. */
  readonly namespace?: string;
}

/** What one run of `croft lab` leaves for the next. Each part is noted before it is made, so none can be lost. */
export interface Lab {
  readonly format: 1;
  readonly secrets: Readonly<Record<"passphrase" | "switch" | "station", string>>;
  /** Absent while there is only a switch. */
  engine?: Engine;
  /** The Pulumi project's folder. */
  project?: string;
  /** Each stack file that the lab wrote, since a second checkout may take the lab over. */
  stackFiles?: string[];
  /** The stack's `encryptionsalt`, by which the lab knows its own stack files. */
  salt?: string;
  /** Where the stack file was written to publish each part. */
  ports?: Readonly<Record<string, number>>;
  switchPort?: number;
  /** Whose Docker provider the stack's state is from. One cannot take over from the other. */
  provider?: "official" | "stand-in";
  /** Set while `pulumi up` runs: if it is found set, that run was cut short. */
  deploying?: boolean;
}

export function readLab(): Lab | undefined {
  const file = labPath("lab.json");
  let lab: { format?: unknown } | null;
  try {
    lab = JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw new Error(
      `${file} cannot be read (${(error as Error).message}). Write {"format": 1} in it, then run "croft lab down".`,
    );
  }
  if (lab?.format === 1) return lab as Lab;
  throw new Error(
    `${file} has format ${lab?.format}, and this croft knows format 1. Run "croft lab down" with the croft that made it.`,
  );
}

export function saveLab(lab: Lab): void {
  mkdirSync(labPath(), { recursive: true, mode: 0o700 });
  writeFileSync(labPath("lab.json.new"), `${JSON.stringify(lab, null, 2)}\n`, { mode: 0o600 });
  renameSync(labPath("lab.json.new"), labPath("lab.json"));
}

/** The lab as it was left, or a new one. */
export function openLab(): Lab {
  const secret = (): string => randomBytes(10).toString("hex");
  const lab = readLab() ?? {
    format: 1,
    secrets: { passphrase: secret(), switch: secret(), station: secret() },
  };
  saveLab(lab);
  return lab;
}

/** Runs `work` as the only process that is changing the lab. A lock whose holder has died is taken over. */
export async function exclusively<T>(work: () => Promise<T>): Promise<T> {
  const file = labPath("lock");
  mkdirSync(labPath(), { recursive: true, mode: 0o700 });
  const entries = readdirSync(labPath());
  if (!entries.includes("lab.json") && entries.some((name) => name !== "lock" && name !== "lab.json.new")) {
    throw new Error(`${labPath()} holds files that are no lab's. Move them, or set CROFT_STATE to another folder.`);
  }
  try {
    writeFileSync(file, `${process.pid}`, { flag: "wx" });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    const holder = Number(readFileSync(file, "utf8"));
    if (holder !== process.pid && isRunning(holder)) {
      throw new Error(`Process ${holder} is changing the lab. Wait for it; if it is no croft, delete ${file}.`);
    }
    writeFileSync(file, `${process.pid}`);
  }
  try {
    return await work();
  } finally {
    rmSync(file, { force: true });
  }
}
