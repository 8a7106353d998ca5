// `rankflow/trace`: your own events, from any handler or spmd body. Outside a traced run they do nothing.
import type { Recording } from "./recorder.js";

const thread = globalThis as Recording;

/** Marks this moment. */
export function point(name: string): void {
  thread.rankflowRecorder?.user.point(name);
}

/** Marks this moment with a text that may differ each time. */
export function note(text: string): void {
  thread.rankflowRecorder?.user.note(text);
}

/** Records the value that `name` has now. A fraction is rounded. */
export function integer(name: string, value: number): void {
  thread.rankflowRecorder?.user.integer(name, value);
}

/** Calls `work` and gives its result. The span lasts until it returns, or until its promise settles. */
export function span<A>(name: string, work: () => A): A {
  const end = thread.rankflowRecorder?.user.span(name);
  if (!end) return work();
  let result: A | undefined;
  try {
    result = work();
    // A new promise, so that a rejection which the caller ignores is still reported.
    return result instanceof Promise ? (result.finally(() => end(true)) as A) : result;
  } finally {
    if (!(result instanceof Promise)) end(false);
  }
}
