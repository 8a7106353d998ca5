// A run that is too slow to wait for is the one whose trace is most wanted.

type Rescue = (message: string) => void;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
const rescues = new Set<Rescue>();

function unlisten(): void {
  process.off("exit", onExit);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

function onExit(status: number): void {
  for (const rescue of rescues) rescue(`The script exited with status ${status} during the run.`);
}

// It takes itself off first, because other listeners may act only if they are the last.
function onSignal(signal: NodeJS.Signals): void {
  process.off(signal, onSignal);
  for (const rescue of rescues) rescue(`The run was interrupted by ${signal}.`);
  if (process.listenerCount(signal) > 0) return;
  // A listener that stood back for this one returns in the next tick, and must get its turn.
  process.nextTick(() => process.kill(process.pid, signal));
}

/** Calls `rescue` if the process ends, or is told to, before the result is called. */
export function onInterruption(rescue: Rescue): () => void {
  if (rescues.size === 0) {
    process.on("exit", onExit);
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }
  rescues.add(rescue);
  return () => {
    rescues.delete(rescue);
    if (rescues.size === 0) unlisten();
  };
}
