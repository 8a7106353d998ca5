// From a job to what one try at it needs. Every try sees the files and captures that the first saw.
import { availableParallelism } from "node:os";
import { handlersIn } from "../../src/handler.js";
import type { JobNode } from "../../src/job.js";
import { phasesOf } from "../../src/plan/plan.js";
import { Resumption } from "../checkpoint/resumption.js";
import type { Orders } from "../execute/context.js";
import { type PackedOrders, packOrders } from "../execute/orders.js";
import { Outputs } from "../io/write/outputs.js";
import { launcher } from "../launcher.js";
import { isShippable } from "../shipping/index.js";
import { defaultBufferBytes, defaultMemoryBytes } from "../spill/budget.js";
import { ranksIn } from "./cluster.js";
import { explainJob } from "./explain.js";
import { checked, type RunOptions } from "./options.js";
import { inputsOf, planOf, printNotice, Sources } from "./prepare.js";
import { defaultRanks, refuseUncompiled } from "./rank-count.js";
import { traceOrders } from "./trace-option.js";

export interface Prepared {
  readonly ranks: number;
  readonly orders: Orders;
  /** Absent where handlers are used as they are. */
  readonly packed?: PackedOrders;
  /** Absent in a dry run. */
  readonly outputs?: Outputs;
}

export class Preparation {
  readonly resumption: Resumption;
  private readonly asked: number | undefined;
  private readonly sources: Sources;
  private readonly fast: boolean;
  private memoryBytes: number | undefined;
  private snapshot: PackedOrders | undefined;

  constructor(
    private readonly job: JobNode,
    private readonly options: RunOptions,
  ) {
    const given = options.ranks ?? launcher.ranks;
    this.asked = launcher.cluster && !launcher.explain ? ranksIn(launcher.cluster, given) : given;
    this.sources = new Sources(this.asked ?? availableParallelism());
    this.fast = options.optimize ?? true;
    this.memoryBytes = options.memoryBytes ?? launcher.memoryBytes;
    this.resumption = new Resumption(this.sources.filesOf, options.onNotice ?? printNotice);
  }

  /** After this, `outputs.discard` must be called. */
  next(): Prepared {
    if (launcher.explain) return this.explained(launcher.explain);
    const { job, sources, fast } = this;
    const { plan } = this.resumption.plan((resume) => ({
      plan: checked(() => planOf(job, sources.bytesOf, fast, resume)),
    }));
    const handlers = handlersIn(plan);
    const shippable = handlers.every(({ code }) => isShippable(code));
    const ranks =
      this.asked ?? (shippable ? defaultRanks(plan, sources.bytesOf, availableParallelism()) : 1);
    if (ranks > 1 && !shippable) refuseUncompiled(handlers, ranks);
    // Progress is counted in splits, and one rank alone would not cut any.
    const cutFor = launcher.onProgress ? Math.max(2, ranks) : ranks;
    const inputs = inputsOf(plan, (source) => sources.planOf(source, cutFor));
    const trace = checked(() => traceOrders(this.options.trace, ranks));
    const outputs = new Outputs(plan, inputs);
    const orders = {
      ...this.settingsFor(ranks),
      trace,
      plan,
      inputs,
      outputs: outputs.places,
      dry: false,
    };
    const packs = ranks > 1 || (shippable && handlersIn(job).length > 0);
    try {
      return { ranks, orders, outputs, packed: packs ? this.pack(orders) : undefined };
    } catch (error) {
      outputs.discard();
      throw error;
    }
  }

  /** For later tries, when a rank has run out of memory. */
  halveMemory(ranks: number): void {
    this.memoryBytes = Math.ceil((this.memoryBytes ?? defaultMemoryBytes(ranks)) / 2);
  }

  private pack(orders: Orders): PackedOrders {
    const packed = packOrders(orders, this.snapshot);
    // What a checkpoint spares this try, a later one has to compute if that turns out damaged.
    const resumes = phasesOf(orders.plan.stages).some(({ input }) => input.kind === "saved");
    this.snapshot ??= resumes ? packOrders(orders, undefined, this.job) : packed;
    return packed;
  }

  private settingsFor(ranks: number): Pick<Orders, "fast" | "memoryBytes" | "bufferBytes"> {
    const { fast, memoryBytes } = this;
    const share = memoryBytes ?? (launcher.cluster ? Infinity : defaultMemoryBytes(ranks));
    return {
      fast,
      memoryBytes,
      bufferBytes: this.options.bufferBytes ?? defaultBufferBytes(share),
    };
  }

  private explained({ print, format }: NonNullable<typeof launcher.explain>): Prepared {
    const { job, fast } = this;
    print(explainJob(job, format, fast));
    const plan = planOf(job, () => 0, fast);
    const orders = {
      ...this.settingsFor(1),
      plan,
      inputs: new Map(),
      outputs: new Map(),
      dry: true,
    };
    return { ranks: 1, orders };
  }
}
