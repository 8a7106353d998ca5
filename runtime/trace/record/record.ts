// What one rank knows of its run, as plain data. Totals are exact and cover the whole run; events are
// the detail, and are filtered and bounded. Times are microseconds from the rank's `origin`.
import type { Balancing, Wait } from "../recorder.js";

/** In the order that charts stack them. The first `WORKING` are work. */
export const KINDS = ["read", "compute", "merge", "spill", "other", "outside", "idle"] as const;
export const WORKING = 5;
export type Kind = (typeof KINDS)[number];

export const NO_STAGE = -1;

/** Something that a rank spends time on. At each moment it is in exactly one. */
export interface Activity {
  readonly id: number;
  readonly stage: number;
  readonly kind: Kind;
  readonly name: string;
  readonly wait: Wait | "turn" | undefined;
  micros: number;
  /** Active messages handled. */
  messages: number;
}

/** An operator of a stage. Each comes before those that it feeds. */
export interface Step {
  readonly name: string;
  readonly handlers: readonly string[];
  /** The step that feeds it, or -1 for the input. */
  readonly parent: number;
  /** The store that it fills or looks into. */
  readonly store: string | undefined;
  /** The name of the activity of the loop that it is fused into. */
  readonly loop: string;
  /** That came to it. */
  rows: number;
  /** Its estimated share of that loop's time, or 0 if the loop is too fast to tell. */
  micros: number;
  /** Spent outside the loop, as in sending what it had gathered. */
  ownMicros: number;
}

/** A phase of the plan or an spmd body, over all the times that it ran. */
export interface StageRecord {
  readonly kind: "forAll" | "spmd";
  readonly input: string;
  readonly fromStore: boolean;
  readonly steps: readonly Step[];
  runs: number;
  /** Of its first run. */
  began: number;
  rows: number;
  bytesRead: number;
  bytesSpilled: number;
  /** Bytes for other ranks, by the store or purpose that they were for. */
  readonly sent: Record<string, number>;
  slowestPart: { readonly name: string; readonly micros: number } | undefined;
}

export interface HotKeys {
  readonly stage: number;
  /** A store or container. */
  readonly target: string;
  readonly rows: number;
  readonly isExact: boolean;
  readonly keys: ReadonlyArray<readonly [text: string, rows: number]>;
}

export interface MemorySample {
  readonly at: number;
  /** This rank's heap and buffers. */
  readonly heap: number;
  /** Of the whole process. */
  readonly resident: number;
  /** Since the start. */
  readonly spilled: number;
}

export interface UserTotal {
  readonly type: UserEvent["type"];
  readonly name: string;
  count: number;
  /** Of a span's durations or an integer's values. */
  sum: number;
  least: number;
  most: number;
}

/** A part of the run, from the end of the one before. */
export interface Stretch {
  end: number;
  /** In the order of `KINDS`. */
  readonly micros: number[];
}

/** The first frame of a batch, whose handling starts a slice. `link` is unique for a pair of ranks. */
export interface Cause {
  readonly from: number;
  readonly link: string;
  readonly bytes: number;
}

export interface Slice {
  readonly type: "slice";
  readonly at: number;
  end: number;
  readonly activity: number;
  readonly cause: Cause | undefined;
}

/** Frames for one rank on one channel, from this moment on. */
export interface Send {
  readonly type: "send";
  readonly at: number;
  readonly to: number;
  readonly link: string;
  frames: number;
  bytes: number;
  readonly purpose: string;
}

export interface PhaseEvent {
  readonly type: "phase";
  readonly at: number;
  readonly end: number;
  readonly number: number;
  readonly stage: number;
  /** A pipeline that a body runs is part of the body's phase. */
  readonly isNested: boolean;
}

export interface BalanceEvent extends Balancing {
  readonly type: "balance";
  readonly at: number;
  /** Counts the run's steps from 1. */
  readonly step: number;
  readonly phase: number;
}

export type UserEvent = { readonly at: number; readonly name: string } & (
  | { readonly type: "point" | "note" }
  | { readonly type: "integer"; readonly value: number }
  | { readonly type: "span"; readonly end: number; readonly isAsync: boolean }
);

export type TraceEvent = Slice | Send | PhaseEvent | BalanceEvent | UserEvent;

export interface RankRecord {
  readonly host: string;
  readonly pid: number;
  readonly cores: number;
  /** The processor time of the whole process since `origin`. */
  readonly cpu: number;
  /** On the monotonic clock of the rank's machine. */
  readonly origin: number;
  readonly until: number;
  readonly phases: number;
  /** Those that had not ended. */
  readonly openPhases: readonly PhaseEvent[];
  readonly activities: readonly Activity[];
  readonly stretches: readonly Stretch[];
  readonly stages: readonly StageRecord[];
  readonly traffic: ReadonlyArray<readonly [to: number, frames: number, bytes: number]>;
  readonly hotKeys: readonly HotKeys[];
  readonly memory: readonly MemorySample[];
  readonly user: readonly UserTotal[];
}

/** The totals so far, and the events since the shipment before. */
export interface Shipment {
  readonly record: RankRecord;
  readonly events: readonly TraceEvent[];
  readonly dropped: number;
}
