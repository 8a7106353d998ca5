import { type Flow, nodeOf } from "../../src/flow.js";
import { Queue } from "../queue.js";
import { RunError } from "../run-error.js";
import { aborted, startRun } from "./drive.js";
import { checked, checkRunOptions, type RunOptions } from "./options.js";

async function* itemsOf<A>(flow: Flow<A>, options: RunOptions): AsyncGenerator<A> {
  checkRunOptions("stream", options);
  const ready = new Queue<{ items: () => ArrayLike<unknown>; taken: () => void }>();
  let wake = (): void => {};
  let ended = false;
  const job = { kind: "stream", flow: checked(() => nodeOf("stream", flow)) } as const;
  const { result, crew, stop } = startRun(job, options, (items, taken) => {
    ready.push({ items, taken });
    wake();
  });
  const onEnd = (): void => {
    ended = true;
    wake();
  };
  const settled = result.then(onEnd, onEnd);
  try {
    while (ready.length > 0 || !ended) {
      const chunk = ready.shift();
      // A consumer that walks away without closing the stream must not keep the process alive.
      crew.keepAlive(chunk === undefined);
      if (!chunk) {
        await new Promise<void>((resolve) => (wake = resolve));
        continue;
      }
      chunk.taken();
      const items = chunk.items();
      for (let at = 0; at < items.length; at++) {
        if (options.signal?.aborted) throw aborted(options.signal);
        yield items[at] as A;
      }
    }
    await result;
  } finally {
    stop(new RunError("ABORTED", "The stream was closed."));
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
