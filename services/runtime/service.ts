import type { z } from "zod";
import { createLog, type Log } from "./log.ts";
import { readSettings, type Sources } from "./sources.ts";

export interface Running {
  /** Finishes the work in hand, then releases every socket, timer and file. */
  stop(): Promise<void>;
}

export interface Service<Settings extends { logLevel: string }> {
  readonly name: string;
  readonly settings: z.ZodType<Settings>;
  /** Resolves once the service listens. */
  start(settings: Settings, log: Log): Promise<Running>;
}

/** Shorter than the time that the stack gives a container before Docker kills it. */
const stopLimitMs = 8000;

/** Runs a service until SIGINT or SIGTERM, then ends the process. */
export async function runService<Settings extends { logLevel: string }>(
  service: Service<Settings>,
  sources: Sources,
): Promise<never> {
  const settings = readSettings(service.name, service.settings, sources);
  const log = createLog(service.name, settings.logLevel);
  const signalled = new Promise<string>((resolve) => process.on("SIGINT", resolve).on("SIGTERM", resolve));
  const running = await service.start(settings, log);

  log.info({ signal: await signalled }, "stopping");
  setTimeout(() => {
    log.error(`still busy after ${stopLimitMs / 1000} s; stopping anyway`);
    process.exit(1);
  }, stopLimitMs);
  await running.stop();
  process.exit(0);
}

/** A container's entry point. Its one argument is the settings file. */
export async function runInContainer<Settings extends { logLevel: string }>(service: Service<Settings>): Promise<void> {
  try {
    await runService(service, { file: process.argv[2], environment: process.env });
  } catch (error) {
    createLog(service.name, "error").error(error instanceof Error ? error.message : String(error));
    process.exit(1);
  }
}
