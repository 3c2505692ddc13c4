import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";

export const mostCells = 20_000_000;

/** The bytes that a table may take: most of the heap, or of half a container's limit, whichever is less. */
export function roomBytes(): number {
  const memory = Math.min(process.constrainedMemory() || totalmem(), totalmem());
  return 0.75 * Math.min(getHeapStatistics().heap_size_limit, memory / 2);
}

export const moreRoom = 'or give the job more memory ("memoryMb" in a stack)';
