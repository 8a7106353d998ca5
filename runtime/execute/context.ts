import type { FileSource } from "../../src/file-source.js";
import type { Op, Plan, StoreId } from "../../src/plan/plan.js";
import type { Comm } from "../comm/comm.js";
import type { InputPlan } from "../io/input.js";
import type { OutputPlace } from "../io/write/outputs.js";
import type { Progress } from "../launcher.js";
import type { Memory } from "../spill/memory.js";
import type { TraceOrders } from "../trace/recorder.js";
import type { LocalStore } from "./stores/store.js";

/** What the driver tells every rank. */
export interface Orders {
  readonly plan: Plan;
  readonly inputs: ReadonlyMap<FileSource, InputPlan>;
  /** For each writer's store. A dry run has none. */
  readonly outputs: ReadonlyMap<StoreId, OutputPlace>;
  /** For each rank, of messages sent and not yet handled. Other buffers are sized from it. */
  readonly bufferBytes: number;
  /** For each rank. Past it, stores spill. Default: a share of the rank's own machine. */
  readonly memoryBytes?: number;
  /** False turns every fast path off. */
  readonly fast: boolean;
  /** Treat every source as empty. */
  readonly dry: boolean;
  readonly trace?: TraceOrders;
}

/** Gives items to the consumer of a stream, who calls `taken` on getting to them. */
export type Deliver = (items: () => ArrayLike<unknown>, taken: () => void) => void;

/** Ties to the caller, which only ranks in the caller's thread can have. */
export interface Hooks {
  readonly deliver?: Deliver;
  readonly onProgress?: (progress: Progress) => void;
  /** Default: standard error. */
  readonly onNotice?: (notice: string) => void;
  /** Set where a schedule must repeat, and so cannot depend on the clock. */
  readonly untimed?: boolean;
  /** Sees every item on its way into every operator. */
  readonly tap?: (op: Op, item: unknown) => void;
}

/** One rank's state in one run. */
export interface Context extends Orders, Hooks {
  readonly comm: Comm;
  readonly memory: Memory;
  /** `comm.pace`, to pass on. */
  readonly pace: () => Promise<void> | undefined;
  readonly stores: Map<StoreId, LocalStore>;
  /** From this rank's first reading of each source. */
  readonly reports: Map<FileSource, unknown>;
}
