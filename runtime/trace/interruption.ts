// A run that is too slow to wait for is the one whose trace is most wanted.

/** `isFinal` is false if the script listens for the signal too, and so may go on. */
type Rescue = (message: string, isFinal: boolean) => void;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
const rescues = new Set<Rescue>();

function unlisten(): void {
  process.off("exit", onExit);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

function onExit(status: number): void {
  for (const rescue of rescues)
    rescue(`The script exited with status ${status} during the run.`, true);
}

// It takes itself off first, because other listeners may act only if they are the last.
function onSignal(signal: NodeJS.Signals): void {
  process.off(signal, onSignal);
  const isFinal = process.listenerCount(signal) === 0;
  for (const rescue of rescues) rescue(`The run was interrupted by ${signal}.`, isFinal);
  if (!isFinal) return;
  unlisten();
  process.kill(process.pid, signal);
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
