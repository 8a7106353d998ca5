// All that the engine knows of tracing. `comm.trace` is undefined unless a run is traced, and only
// then is the rest of this folder loaded.
import type { Route, Stage, StoreId } from "../../src/plan/plan.js";
import type { Frame } from "../comm/frame.js";
import type { Build } from "../execute/chain.js";
import type { Context } from "../execute/context.js";
import type { Loop } from "../execute/generate-loop.js";
import type { Vector } from "../wire/vector.js";
import type { Parcel } from "../wire/wire.js";

/** What a rank that has nothing to do is waiting for. */
export type Wait = "ranks" | "room" | "input" | "messages" | "consumer";

/** One rank's part in one step of load balancing. Loads are in any unit that all ranks share. */
export interface Balancing {
  readonly balancer: string;
  readonly before: number;
  readonly after: number;
  /** How many elements left this rank. */
  readonly moved: number;
}

/** The keys that an operator has gathered. */
export interface HeldKeys {
  count(): number;
  at(index: number): unknown;
  /** Unless each stands for one row: the rows of each, and of all. */
  repeats?(): { readonly rows: Float64Array; readonly total: number } | undefined;
}

/** Samples the keys that one operator holds. */
export interface KeyWatch {
  /** Memory in which to count rows. It may hold anything, and is the operator's until the stage ends. */
  counters(length: number): Float64Array;
  /** Just before the operator drops its keys, with no poll between. */
  flush(): void;
}

export interface Reading {
  /** Before each batch but the first is asked for. */
  next(): void;
  /** A part that is left early, as by `take`, is not whole. */
  end(isWhole: boolean): void;
}

/** What a run's option and the command's flags ask for, together. */
export interface TraceOrders {
  /** Undefined where only `--stats` is wanted. */
  readonly directory: string | undefined;
  readonly phases: string | undefined;
  /** For each rank. */
  readonly maxEvents: number;
  readonly bytecodeFolder: string | undefined;
}

/** One rank's record of one run. A call that *enters* is ended by `leave`, with no await between. */
export interface Recorder {
  // From the comm.
  opened(channel: number): void;
  sent(to: number, frame: Frame): void;
  /** Enters. With `keeps`, the frame is only queued, and `handling` comes later. */
  received(frame: Frame, keeps: boolean | undefined): void;
  waiting(why: Wait, until: Promise<unknown>): void;
  leave(): void;
  /** Hands rank 0 the rest of the record. After a failure it does not wait. */
  finish(failed: boolean): Promise<void>;

  // From pipelines.
  begin(context: Context, stage: Stage): void;
  end(stage: Stage): void;
  metered(build: Build): Build;
  /** Undefined for a loop that is not measured. */
  timed(routes: readonly Route[], generate: (layout: Vector) => Loop): Loop | undefined;
  /** Of the phase's input, the part with this index. */
  reading(index: number): Reading | undefined;
  sealing(store: StoreId): void;
  /** Enters. */
  spilling(bytes: number): void;

  // From an spmd body.
  /** The code that runs next is this rank's, though another rank may share the thread. */
  wake(): void;
  /** Enters. */
  handling(parcel: Parcel): void;
  /** Inside `handling`: the next `count` messages are for this code. */
  calling(role: string, code: unknown, count: number): void;
  touched(container: string, key: unknown): void;
  /** Collective. */
  nextPhase(): void;
  /** Collective. */
  balanced(step: Balancing): void;
}

/** What `rankflow/trace` calls. */
export interface UserEvents {
  point(name: string): void;
  note(text: string): void;
  integer(name: string, value: number): void;
  /** Gives what ends the span. */
  span(name: string): (isAsync: boolean) => void;
}

/**
 * Where a thread keeps the recorder of the rank that is at work in it, for code that has no comm.
 * It is a global because a script's libraries may load other copies of us.
 */
export interface Recording {
  rankflowRecorder?: Recorder & { readonly user: UserEvents };
}
