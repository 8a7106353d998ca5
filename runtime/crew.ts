// The threads that serve as the other ranks of one run.
import type { Worker } from "node:worker_threads";
import { keepThread, takeThread } from "./pool.js";
import { RunError } from "./run-error.js";
import { soloTransport } from "./transport/solo.js";
import { makeSeats, ThreadTransport } from "./transport/threads.js";
import type { Transport } from "./transport/transport.js";

/** Rank 0's hold on the other ranks of one run. */
export interface Crew {
  readonly transport: Transport;
  /** Whether the process should stay alive for them. */
  keepAlive(alive: boolean): void;
  /** After a failure they may be anywhere, even in an endless loop, so they are stopped. */
  dismiss(succeeded: boolean): Promise<unknown> | void;
}

const STOPPING_MS = 500;

export const isOutOfMemory = (cause: unknown): boolean =>
  (cause as { code?: string } | undefined)?.code === "ERR_WORKER_OUT_OF_MEMORY";

/** Resolves when their files are closed, or soon anyway: a thread in a system call cannot be stopped. */
function stop(workers: readonly Worker[]): Promise<unknown> {
  const stopped = Promise.all(workers.map((worker) => worker.terminate()));
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, STOPPING_MS);
    void stopped.then(resolve).then(() => clearTimeout(timer));
  }).finally(() => workers.forEach((worker) => worker.unref()));
}

function lost(rank: number, cause: unknown): RunError {
  const why = isOutOfMemory(cause)
    ? "it ran out of memory. Lower memoryBytes (--memory), raise Node's --max-old-space-size, or hold less in handlers."
    : typeof cause === "number"
      ? `its thread exited with code ${cause}. Does a handler call process.exit?`
      : `an error was thrown outside any handler, as from a timer or a promise that nothing awaits: ${String(cause)}`;
  return new RunError("RANK_LOST", `Rank ${rank} stopped: ${why}`, { cause });
}

export function hire(ranks: number): Crew {
  if (ranks === 1) return { transport: soloTransport(), keepAlive() {}, dismiss() {} };
  const [own, ...seats] = makeSeats(ranks);
  const transport = new ThreadTransport(own);
  const hired = seats.map((seat) => {
    const worker = takeThread();
    const onLoss = (cause: unknown): void => transport.lose(lost(seat.rank, cause));
    worker.on("error", onLoss).on("exit", onLoss).ref();
    worker.postMessage(
      seat,
      seat.ports.filter((port) => port !== undefined),
    );
    return { worker, onLoss };
  });
  return {
    transport,
    keepAlive: (alive) => hired.forEach(({ worker }) => (alive ? worker.ref() : worker.unref())),
    dismiss(succeeded) {
      const unwanted: Worker[] = [];
      for (const { worker, onLoss } of hired.splice(0)) {
        worker.off("error", onLoss).off("exit", onLoss).unref();
        if (!succeeded || !keepThread(worker)) unwanted.push(worker);
      }
      return unwanted.length > 0 ? stop(unwanted) : undefined;
    },
  };
}
