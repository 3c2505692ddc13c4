import { z } from "zod";
import { hostAddress } from "../docker/address.ts";

// A part's keys are its service's own settings, less those that the stack wires up, plus these for its container.

export function memoryMb(usual: number, least = 128): z.ZodDefault<z.ZodInt> {
  return z.int().min(least).max(65_536).default(usual).describe("The container's memory limit, in MiB");
}

export function publish(what: string, port: number): typeof hostAddress {
  return hostAddress.describe(
    `The Docker host's address for ${what}, as ADDRESS or ADDRESS:PORT (port ${port} if none)`,
  );
}
