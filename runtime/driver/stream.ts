import { type Flow, nodeOf } from "../../src/flow.js";
import { Queue } from "../queue.js";
import { RunError } from "../run-error.js";
import { aborted, Run } from "./drive.js";
import { checked, checkRunOptions, type RunOptions } from "./options.js";
import { hasFixedOrder, Replay } from "./replay.js";

async function* itemsOf<A>(flow: Flow<A>, options: RunOptions): AsyncGenerator<A> {
  checkRunOptions("stream", options);
  const ready = new Queue<{
    items: () => ArrayLike<unknown>;
    taken: () => void;
    attempt: number;
  }>();
  const replay = new Replay();
  let [attempt, attemptRead, hasDelivered] = [0, 0, false];
  let wake = (): void => {};
  let ended = false;
  const job = { kind: "stream", flow: checked(() => nodeOf("stream", flow)) } as const;
  const run = new Run(job, options, {
    deliver(items, taken) {
      hasDelivered = true;
      ready.push({ items, taken, attempt });
      wake();
    },
    restart() {
      attempt++;
      if (!hasDelivered || hasFixedOrder(job.flow)) return undefined;
      return "the stream has given out items that come in no fixed order. Put sortBy before it";
    },
  });
  const onEnd = (): void => {
    ended = true;
    wake();
  };
  const settled = run.result.then(onEnd, onEnd);
  try {
    while (ready.length > 0 || !ended) {
      const chunk = ready.shift();
      // A consumer that walks away without closing the stream must not keep the process alive.
      run.keepAlive(chunk === undefined);
      if (!chunk) {
        await new Promise<void>((resolve) => (wake = resolve));
        continue;
      }
      chunk.taken();
      const items = chunk.items();
      if (chunk.attempt !== attemptRead) replay.restart();
      attemptRead = chunk.attempt;
      for (let at = replay.repeatsIn(items); at < items.length; at++) {
        if (options.signal?.aborted) throw aborted(options.signal);
        yield items[at] as A;
      }
    }
    await run.result;
    if (attempt !== attemptRead) replay.restart();
    replay.check();
  } finally {
    run.stop(new RunError("ABORTED", "The stream was closed."));
    await settled;
  }
}

/**
 * The flow's items, in its order, as they are computed. The ranks wait for a slow consumer, and
 * leaving the loop stops them. Each loop over it is a run.
 */
export function stream<A>(flow: Flow<A>, options: RunOptions = {}): AsyncIterable<A> {
  return { [Symbol.asyncIterator]: () => itemsOf(flow, options) };
}
