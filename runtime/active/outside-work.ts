// Whether a thread has a timer, file operation, socket or child process under way that may wake a body.

/** The active layer's timers, of all ranks in this thread. They are not the body's. */
export const ownTimers = new Set<NodeJS.Timeout>();

/** These are there while ranks talk or print, whatever the body does. */
const ignored = new Set(["Immediate", "MessagePort", "TTYWrap", "PipeWrap"]);

function countResources(): Map<string, number> {
  const counts = new Map([["Timeout", -[...ownTimers].filter((timer) => timer.hasRef()).length]]);
  for (const kind of process.getActiveResourcesInfo()) {
    if (!ignored.has(kind)) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  return counts;
}

/** Gives a test for such work. What is under way already belongs to the script, not to the body. */
export function watchOutsideWork(): () => boolean {
  const before = countResources();
  return () => {
    const now = countResources();
    for (const [kind, count] of before) before.set(kind, Math.min(count, now.get(kind) ?? 0));
    return [...now].some(([kind, count]) => count > (before.get(kind) ?? 0));
  };
}
