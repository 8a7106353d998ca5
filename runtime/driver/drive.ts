// One run, as rank 0 sees it.
import { availableParallelism } from "node:os";
import { handlersIn } from "../../src/handler.js";
import type { JobNode } from "../../src/job.js";
import { broadcastLanes } from "../comm/collectives.js";
import { Comm } from "../comm/comm.js";
import { type Crew, hire } from "../crew.js";
import type { Deliver, Hooks, Orders } from "../execute/context.js";
import { execute, type Outcome } from "../execute/execute.js";
import { type PackedOrders, packOrders, unpackOrders } from "../execute/orders.js";
import { Outputs } from "../io/write/outputs.js";
import { launcher } from "../launcher.js";
import { RunError } from "../run-error.js";
import { isShippable, projectClasses } from "../shipping/index.js";
import type { Tracing } from "../trace/driver.js";
import { traceRun } from "../tracer.js";
import { Wire } from "../wire/wire.js";
import { defaultBufferBytes, defaultMemoryBytes } from "../spill/budget.js";
import { ranksIn } from "./cluster.js";
import { explainJob } from "./explain.js";
import { checked, type RunOptions } from "./options.js";
import { inputsOf, planOf, reportOn, Sources } from "./prepare.js";
import { defaultRanks, refuseUncompiled } from "./rank-count.js";
import { traceOrders } from "./trace-option.js";

interface Prepared {
  readonly ranks: number;
  readonly orders: Orders;
  /** Absent where handlers are used as they are. */
  readonly packed?: PackedOrders;
  /** Absent in a dry run. */
  readonly outputs?: Outputs;
}

function prepare(job: JobNode, options: RunOptions): Prepared {
  const fast = options.optimize ?? true;
  const settingsFor = (ranks: number): Pick<Orders, "fast" | "memoryBytes" | "bufferBytes"> => {
    const memoryBytes = options.memoryBytes ?? launcher.memoryBytes;
    const share = memoryBytes ?? (launcher.cluster ? Infinity : defaultMemoryBytes(ranks));
    return {
      fast,
      memoryBytes,
      bufferBytes: options.bufferBytes ?? defaultBufferBytes(share),
    };
  };
  if (launcher.explain) {
    launcher.explain.print(explainJob(job, launcher.explain.format, fast));
    return {
      ranks: 1,
      orders: {
        ...settingsFor(1),
        plan: planOf(job, () => 0, fast),
        inputs: new Map(),
        outputs: new Map(),
        dry: true,
      },
    };
  }
  const given = options.ranks ?? launcher.ranks;
  const asked = launcher.cluster ? ranksIn(launcher.cluster, given) : given;
  const cores = availableParallelism();
  const sources = new Sources(asked ?? cores);
  const plan = checked(() => planOf(job, sources.bytesOf, fast));
  const handlers = handlersIn(plan);
  const shippable = handlers.every(({ code }) => isShippable(code));
  const ranks = asked ?? (shippable ? defaultRanks(plan, sources.bytesOf, cores) : 1);
  if (ranks > 1 && !shippable) refuseUncompiled(handlers, ranks);
  // Progress is counted in splits, and one rank alone would not cut any.
  const cutFor = launcher.onProgress ? Math.max(2, ranks) : ranks;
  const inputs = inputsOf(plan, (source) => sources.planOf(source, cutFor));
  const trace = checked(() => traceOrders(options.trace, ranks));
  const outputs = new Outputs(plan, inputs);
  const orders = {
    ...settingsFor(ranks),
    trace,
    plan,
    inputs,
    outputs: outputs.places,
    dry: false,
  };
  const packs = ranks > 1 || (shippable && handlers.length > 0);
  try {
    return { ranks, orders, outputs, packed: packs ? packOrders(orders) : undefined };
  } catch (error) {
    outputs.discard();
    throw error;
  }
}

async function lead(comm: Comm, { orders, packed }: Prepared, hooks: Hooks): Promise<Outcome> {
  if (packed) {
    orders = await unpackOrders(await broadcastLanes(comm, () => packed.lanes), packed.originals);
  }
  comm.wire = new Wire({
    classes: projectClasses,
    columnar: orders.fast,
    packs: packed !== undefined,
  });
  return (await execute(comm, orders, { ...hooks, onProgress: launcher.onProgress }))!;
}

export const aborted = (signal: AbortSignal): RunError =>
  new RunError("ABORTED", "The run was stopped by its AbortSignal.", { cause: signal.reason });

export interface Run {
  readonly result: Promise<unknown>;
  readonly crew: Crew;
  stop(error: RunError): void;
}

/** Files are listed and captures are read before this returns. */
export function startRun(job: JobNode, options: RunOptions, deliver?: Deliver): Run {
  const { signal } = options;
  if (signal?.aborted) throw aborted(signal);
  const askedAt = performance.now();
  const prepared = prepare(job, options);
  const routing = options.routing ?? launcher.routing;
  const crew = launcher.cluster?.hire(prepared.ranks, routing) ?? hire(prepared.ranks);
  const comm = new Comm(crew.transport);
  const abort = (): void => void comm.fail(aborted(signal!));
  signal?.addEventListener("abort", abort);
  let tracing: Tracing | undefined;

  async function finish(): Promise<unknown> {
    let outcome: Outcome | undefined;
    let failure: RunError | undefined;
    try {
      const { trace } = prepared.orders;
      if (trace) tracing = await traceRun({ comms: [comm], orders: trace, options, askedAt });
      // Rank 0 may be awaiting a handler when the run fails.
      outcome = await Promise.race([
        lead(comm, prepared, { deliver, onNotice: options.onNotice }),
        comm.failed(),
      ]);
    } catch (error) {
      failure = comm.fail(error);
      throw failure;
    } finally {
      signal?.removeEventListener("abort", abort);
      if (tracing) await tracing.gather(failure);
      comm.close();
      crew.dismiss(outcome !== undefined);
      launcher.onProgress?.(undefined);
    }
    reportOn(outcome, options.onNotice);
    prepared.outputs?.publish();
    return outcome.value;
  }
  const result = finish()
    .finally(() => prepared.outputs?.discard())
    .then(
      (value) => (tracing?.write(), value),
      (error: unknown) => {
        tracing?.write(error);
        throw error;
      },
    );
  return { result, crew, stop: (error) => void comm.fail(error) };
}
