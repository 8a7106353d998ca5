// How much memory a rank gets, and how much of that is for messages.
import { totalmem } from "node:os";

/** The rest is for Node itself, the script, and the files that the system caches. */
const MACHINE_SHARE = 0.6;
const MOST_BUFFER_BYTES = 8 * 2 ** 20;
const LEAST_BUFFER_BYTES = 64 * 1024;
const BUFFER_DIVISOR = 32;

/** An even share of the machine, or of its container, for each of the ranks that run on it. */
export function defaultMemoryBytes(ranks: number): number {
  const available = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.floor((MACHINE_SHARE * available) / ranks);
}

export function defaultBufferBytes(memoryBytes: number): number {
  const share = Math.floor(memoryBytes / BUFFER_DIVISOR);
  return Math.max(LEAST_BUFFER_BYTES, Math.min(MOST_BUFFER_BYTES, share));
}
