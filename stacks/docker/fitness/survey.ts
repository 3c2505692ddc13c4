import { askEngine, type Engine, type Inspection, runningContainers, unreachable } from "../engine.ts";
import { type Machine, surveyMachine } from "./machine.ts";

/** The part of `docker info` that croft reads. */
export interface EngineInfo {
  readonly Name: string;
  readonly ServerVersion: string;
  readonly OperatingSystem: string;
  readonly OSType: string;
  readonly DockerRootDir: string;
  readonly DriverStatus: readonly (readonly string[])[] | null;
  readonly SecurityOptions: readonly string[] | null;
  readonly MemoryLimit: boolean;
  readonly SwapLimit: boolean;
  readonly MemTotal: number;
}

/** A Docker host as croft finds it, before anything is changed. */
export interface Survey {
  readonly engine: Engine;
  readonly info: EngineInfo;
  /** The engine's own, in Go's words. `docker info` gives the kernel's, and a 32-bit Pi OS often has a 64-bit kernel. */
  readonly architecture: string;
  readonly running: Inspection[];
  readonly machine: Machine;
}

export async function surveyHost(engine: Engine): Promise<Survey> {
  // First and alone: a host that refuses the login is then not tried four times at once.
  const architecture = await askEngine(engine, "version", "--format", "{{.Server.Arch}}");
  const [json, running, machine] = await Promise.all([
    askEngine(engine, "info", "--format", "{{json .}}"),
    runningContainers(engine),
    surveyMachine(engine),
  ]);
  const info = JSON.parse(json) as EngineInfo & { ServerErrors?: string[] };
  if (info.ServerErrors?.length) throw unreachable(engine, info.ServerErrors.join(" "));
  return { engine, info, architecture, running, machine };
}

/** A snap sees its base snap as the operating system, wherever its data has been moved to. */
export const isSnap = ({ DockerRootDir, OperatingSystem }: EngineInfo): boolean =>
  DockerRootDir.startsWith("/var/snap/") || OperatingSystem.startsWith("Ubuntu Core");

export const isDesktop = ({ OperatingSystem }: EngineInfo): boolean => OperatingSystem.startsWith("Docker Desktop");

export const isRootless = ({ SecurityOptions }: EngineInfo): boolean =>
  SecurityOptions?.includes("name=rootless") ?? false;

/** Not so where the socket leads into a virtual machine, or has been mounted into the container that croft runs in. */
export const runsOnMachine = ({ info, machine }: Survey): boolean => info.Name === machine.name;
