/**
 * Calls `leave` when the process exits, with its status, after every "exit" listener. Those remove
 * unfinished output, and `leave` may not return.
 */
export function afterExitListeners(leave: (status: number) => void): void {
  const emit = process.emit.bind(process) as (...args: unknown[]) => boolean;
  let hasLeft = false;
  process.emit = ((...args: unknown[]): boolean => {
    try {
      return emit(...args);
    } finally {
      if (args[0] === "exit" && !hasLeft) {
        hasLeft = true;
        leave(Number(process.exitCode ?? args[1] ?? 0));
      }
    }
  }) as typeof process.emit;
}
