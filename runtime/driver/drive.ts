// One run, as rank 0 sees it: a try, and more of them while threads are lost.
import type { JobNode } from "../../src/job.js";
import { broadcastLanes } from "../comm/collectives.js";
import { Comm } from "../comm/comm.js";
import { type Crew, hire, isOutOfMemory } from "../crew.js";
import type { Deliver, Hooks } from "../execute/context.js";
import { execute, type Outcome } from "../execute/execute.js";
import { unpackOrders } from "../execute/orders.js";
import { launcher } from "../launcher.js";
import { listenersSettled } from "../litter.js";
import { RunError } from "../run-error.js";
import { CapturedData, projectClasses } from "../shipping/index.js";
import type { Tracing } from "../trace/driver.js";
import { traceRun } from "../tracer.js";
import { timedTurns } from "../transport/transport.js";
import { Wire } from "../wire/wire.js";
import type { RunOptions } from "./options.js";
import { Preparation, type Prepared } from "./preparation.js";
import { printNotice, reportOn } from "./prepare.js";

const DEFAULT_RETRIES = 2;

async function lead(comm: Comm, { orders, packed }: Prepared, hooks: Hooks): Promise<Outcome> {
  const captured = new CapturedData();
  if (packed) {
    orders = await unpackOrders(
      await broadcastLanes(comm, () => packed.lanes),
      captured,
      packed.originals,
    );
  }
  comm.wire = new Wire({
    classes: projectClasses,
    columnar: orders.fast,
    packs: packed !== undefined,
  });
  return (await execute(comm, orders, { ...hooks, onProgress: launcher.onProgress }, async () =>
    captured.expectUnchanged(),
  ))!;
}

export const aborted = (signal: AbortSignal): RunError =>
  new RunError("ABORTED", "The run was stopped by its AbortSignal.", { cause: signal.reason });

/** Whoever takes a stream's items. */
export interface Consumer {
  readonly deliver: Deliver;
  /** Told that the items will come again from the first. Gives the reason if that will not do. */
  restart(): string | undefined;
}

export class Run {
  readonly result: Promise<unknown>;
  private readonly preparation: Preparation;
  private crew: Crew | undefined;
  private comm: Comm | undefined;
  private keepsAlive = true;
  private stopped: RunError | undefined;
  /** Of the latest try. */
  private tracing: Tracing | undefined;
  private askedAt = performance.now();

  /** Files are listed and captures are read before this returns. */
  constructor(
    job: JobNode,
    private readonly options: RunOptions,
    private readonly consumer?: Consumer,
  ) {
    const { signal } = options;
    if (signal?.aborted) throw aborted(signal);
    this.preparation = new Preparation(job, options);
    const abort = (): void => this.stop(aborted(signal!));
    signal?.addEventListener("abort", abort);
    this.result = this.tryUntilDone()
      .finally(() => {
        signal?.removeEventListener("abort", abort);
        return listenersSettled();
      })
      .then(
        (value) => (this.tracing?.write(), value),
        (error: unknown) => {
          this.tracing?.write(error);
          throw error;
        },
      );
  }

  stop(error: RunError): void {
    this.stopped ??= error;
    this.comm?.fail(error);
  }

  /** Whether the process should stay alive for the other ranks. */
  keepAlive(alive: boolean): void {
    this.keepsAlive = alive;
    this.crew?.keepAlive(alive);
  }

  private async tryUntilDone(): Promise<unknown> {
    const { resumption } = this.preparation;
    const turn = timedTurns();
    const pace = (): Promise<void> | undefined => {
      if (this.stopped) throw this.stopped;
      return turn();
    };
    for (let tries = 1; ;) {
      if (this.stopped) throw this.stopped;
      // A try that is repeated keeps its trace.
      this.tracing?.write();
      this.tracing = undefined;
      if (tries > 1) this.askedAt = performance.now();
      const prepared = this.preparation.next();
      try {
        if (resumption.needsVerifying && !(await resumption.verify(pace))) continue;
        return await this.attempt(prepared);
      } catch (error) {
        this.allowRetry(error, tries++, prepared.ranks);
      } finally {
        prepared.outputs?.discard();
      }
    }
  }

  private async attempt(prepared: Prepared): Promise<unknown> {
    const { options } = this;
    if (this.stopped) throw this.stopped;
    const routing = options.routing ?? launcher.routing;
    const crew = (this.crew =
      launcher.cluster?.hire(prepared.ranks, routing) ?? hire(prepared.ranks));
    const comm = (this.comm = new Comm(crew.transport));
    if (!this.keepsAlive) crew.keepAlive(false);
    let outcome: Outcome | undefined;
    let failure: RunError | undefined;
    try {
      const { trace } = prepared.orders;
      if (trace)
        this.tracing = traceRun({
          comms: [comm],
          orders: trace,
          options,
          askedAt: this.askedAt,
        });
      // Rank 0 may be awaiting a handler when the run fails.
      outcome = await Promise.race([
        lead(comm, prepared, { deliver: this.consumer?.deliver, onNotice: options.onNotice }),
        comm.failed(),
      ]);
    } catch (error) {
      failure = comm.fail(error);
      throw failure;
    } finally {
      if (this.tracing) await this.tracing.gather(failure);
      comm.close();
      launcher.onProgress?.(undefined);
      await crew.dismiss(outcome !== undefined);
    }
    reportOn(outcome, options.onNotice);
    prepared.outputs?.publish();
    return outcome.value;
  }

  /** Throws unless the run should start again. Nothing of a failed try is kept but its checkpoints and caches. */
  private allowRetry(error: unknown, tries: number, ranks: number): void {
    const { retries = DEFAULT_RETRIES, onNotice = printNotice } = this.options;
    // MPI cannot replace a process.
    if (!(error instanceof RunError) || error.code !== "RANK_LOST" || launcher.cluster) throw error;
    if (this.stopped) throw this.stopped;
    if (retries === 0) throw error;
    const obstacle =
      tries > retries
        ? `that was try ${tries} of ${retries + 1}`
        : this.comm?.hasPublished
          ? "its body has already saved or written something, which a second try would find"
          : this.consumer?.restart();
    if (obstacle) {
      const message = `${error.message}\nThe run is not tried again: ${obstacle}.`;
      throw new RunError(error.code, message, { cause: error.cause });
    }
    if (isOutOfMemory(error.cause)) this.preparation.halveMemory(ranks);
    onNotice(`${error.message} The run starts again (try ${tries + 1} of ${retries + 1}).`);
  }
}
