// Unfinished files, which must go if the process ends or is interrupted before they are done with.
// Only while there are some does rankflow listen for Ctrl-C.
import { launcher } from "./launcher.js";

const removers = new Set<() => void>();
let listening = false;
let leaving: Promise<void> | undefined;

function removeAll(): void {
  for (const remove of removers) remove();
}

function onInterrupt(): void {
  // Out of the way first, because some listeners act only if they find themselves alone.
  process.off("SIGINT", onInterrupt);
  if (process.listenerCount("SIGINT") > 0) {
    return process.nextTick(() => listening && process.prependListener("SIGINT", onInterrupt));
  }
  removeAll();
  launcher.onProgress?.(undefined);
  process.kill(process.pid, "SIGINT");
}

const turn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** A signal that has come and is not yet dispatched would be lost with its listener. */
async function stopListening(): Promise<void> {
  await turn();
  await turn();
  leaving = undefined;
  if (removers.size > 0) return;
  listening = false;
  process.off("exit", removeAll).off("SIGINT", onInterrupt);
}

/** `remove` must not throw. The result withdraws it. */
export function removeOnExit(remove: () => void): () => void {
  removers.add(remove);
  if (!listening) process.on("exit", removeAll).prependListener("SIGINT", onInterrupt);
  listening = true;
  return () => {
    if (removers.delete(remove) && removers.size === 0) leaving ??= stopListening();
  };
}

/** Resolves once the process's listeners are as they should be. */
export const listenersSettled = (): Promise<void> | undefined => leaving;
