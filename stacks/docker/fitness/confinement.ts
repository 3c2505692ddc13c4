import { type EngineInfo, isSnap } from "./survey.ts";

/** Inputs of the Docker provider's container. */
export interface Confinement {
  readonly memory: number;
  readonly memorySwap: number;
  readonly securityOpts: string[] | undefined;
}

/**
 * As much confinement as this engine can give. It drops a limit that its kernel lacks, and reports 0 for memory and -1
 * for swap; to ask for anything else would be a change on every refresh.
 */
export function confinement(info: EngineInfo, memoryMb: number): Confinement {
  return {
    memory: info.MemoryLimit ? memoryMb : 0,
    // Left out, Docker doubles the memory, which is a change too.
    memorySwap: info.MemoryLimit && info.SwapLimit ? memoryMb : -1,
    // With this option, AppArmor refuses the step from the snap's profile to the container's, and nothing starts.
    securityOpts: isSnap(info) ? undefined : ["no-new-privileges:true"],
  };
}
