import { anInteger, check, checkOptions, wholeFrom } from "../../src/arguments.js";
import type { FileSource } from "../../src/file-source.js";
import { type Job, jobOf } from "../../src/job.js";
import type { Resume } from "../../src/plan/lower.js";
import type { Plan } from "../../src/plan/plan.js";
import { Resumption } from "../checkpoint/resumption.js";
import { Comm } from "../comm/comm.js";
import { checked, type RunOptions, runRules } from "../driver/options.js";
import { inputsOf, planOf, printNotice, reportOn, Sources, splitAt } from "../driver/prepare.js";
import { traceOrders } from "../driver/trace-option.js";
import type { Hooks, Orders } from "../execute/context.js";
import { execute } from "../execute/execute.js";
import type { InputPlan } from "../io/input.js";
import { Outputs } from "../io/write/outputs.js";
import type { Tracing } from "../trace/driver.js";
import type { TraceOrders } from "../trace/recorder.js";
import { traceRun } from "../tracer.js";
import { inThreadTransports } from "../transport/in-thread.js";
import { routed } from "../transport/routed.js";
import { layoutOf } from "../transport/routes.js";
import type { Transport } from "../transport/transport.js";
import { localClasses } from "../wire/local-classes.js";
import { Wire } from "../wire/wire.js";

/** Settings of one simulated run. */
export interface SimulateOptions extends Pick<
  RunOptions,
  "bufferBytes" | "memoryBytes" | "optimize" | "onNotice" | "routing" | "trace"
> {
  /** How many ranks to simulate. */
  ranks: number;
  /** Puts the ranks on nodes of this size, between which messages are routed. Default: one node. */
  ranksPerNode?: number;
  /** Decides the order in which ranks run and frames arrive. Default: 0. */
  seed?: number;
}

/** Small, so that small inputs fill buffers too, and a thousand ranks fit in one heap. */
const BUFFER_BYTES = 64 * 1024;
const SPLITS_A_RANK = 3;

/** @internal */
export interface Simulation {
  readonly plan: Plan;
  run(
    options: SimulateOptions,
    hooks?: Hooks,
    transports?: readonly Transport[],
    trace?: TraceOrders,
  ): Promise<unknown>;
}

/**
 * `tap` may stand between each rank's routing and its link.
 * @internal
 */
export function simulatedCluster(
  { ranks, seed = 0, ranksPerNode = ranks, routing }: SimulateOptions,
  tap: (link: Transport) => Transport = (link) => link,
): Transport[] {
  const nodeOf = Array.from({ length: ranks }, (_, rank) => Math.floor(rank / ranksPerNode));
  const layout = layoutOf(nodeOf, routing);
  return inThreadTransports(ranks, seed).map((link) => routed(tap(link), layout));
}

/**
 * Without `resume`, checkpoints are neither read nor written.
 * @internal
 */
export function prepareSimulation(
  caller: string,
  job: Job<unknown>,
  fast: boolean,
  resume?: Resume,
  sources = new Sources(1),
): Simulation {
  const plan = checked(() => planOf(jobOf(caller, job), sources.bytesOf, fast, resume));

  async function run(
    options: SimulateOptions,
    hooks: Hooks = {},
    transports: readonly Transport[] = simulatedCluster(options),
    trace?: TraceOrders,
  ): Promise<unknown> {
    const askedAt = performance.now();
    const { ranks, bufferBytes = BUFFER_BYTES, memoryBytes } = options;
    // However small a file is, it is cut, or one rank would get all of it.
    const cut = (source: FileSource): InputPlan => {
      const even = Math.ceil(sources.bytesOf(source) / (ranks * SPLITS_A_RANK)) || 1;
      return sources.planOf(splitAt(source, source.options.splitBytes ?? even), ranks);
    };
    const inputs = inputsOf(plan, cut);
    const outputs = new Outputs(plan, inputs);
    const orders: Orders = {
      plan,
      inputs,
      outputs: outputs.places,
      bufferBytes,
      memoryBytes,
      fast,
      dry: false,
    };
    const wire = new Wire({ classes: localClasses(), columnar: fast, packs: true });
    const comms = transports.map((link) => Object.assign(new Comm(link), { wire }));
    let tracing: Tracing | undefined;
    let failure: unknown;
    try {
      if (trace) tracing = traceRun({ comms, orders: trace, options, askedAt });
      const [outcome] = await Promise.all(
        comms.map((comm) =>
          execute(comm, orders, { ...hooks, onNotice: options.onNotice, untimed: true }).catch(
            (error: unknown) => {
              throw comm.fail(error);
            },
          ),
        ),
      );
      reportOn(outcome!, options.onNotice);
      outputs.publish();
      return outcome!.value;
    } catch (error) {
      failure = error;
      for (const comm of comms) comm.fail(error);
      throw error;
    } finally {
      for (const comm of comms) comm.close();
      outputs.discard();
      tracing?.write(failure);
    }
  }
  return { plan, run };
}

/** Runs the job on `ranks` ranks inside this thread: real partitioning and wire format, delivery order drawn from `seed`. */
export async function simulate<A>(job: Job<A>, options: SimulateOptions): Promise<A> {
  const { ranks, bufferBytes, memoryBytes, optimize, onNotice, routing, trace } = runRules;
  checked(() => {
    checkOptions("simulate", options, {
      ranks,
      seed: anInteger,
      bufferBytes,
      memoryBytes,
      trace,
      optimize,
      onNotice,
      routing,
      ranksPerNode: ranks,
    });
    check("simulate", "ranks", options.ranks, wholeFrom(1));
  });
  const orders = checked(() => traceOrders(options.trace, options.ranks));
  const sources = new Sources(1);
  const resumption = new Resumption(sources.filesOf, options.onNotice ?? printNotice);
  for (;;) {
    const simulation = resumption.plan((resume) =>
      prepareSimulation("simulate", job, options.optimize ?? true, resume, sources),
    );
    if (await resumption.verify(() => undefined))
      return (await simulation.run(options, {}, undefined, orders)) as A;
  }
}
