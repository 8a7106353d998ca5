// What every rank executes: for_all phases over inputs, joined by stores that async sends fill.
import type { AggregatorSpec } from "../aggregator.js";
import type { FileSource } from "../file-source.js";
import type { CacheCell, HoldOptions, JoinMode, Narrow, SortOrder } from "../flow.js";
import type { DriverOnly, Handler } from "../handler.js";
import type { Items } from "../items.js";
import type { Output } from "../operators/write-options.js";
import type { Use } from "../summary.js";

/** An index into `Plan.stores`. */
export type StoreId = number;

/** Where a checkpoint is to be written, and what it will say of itself. */
export interface Saving {
  /** Absolute. */
  readonly directory: string;
  readonly kind: "flow" | "rounds";
  readonly provenance?: Readonly<Record<string, string>>;
}

/** Consecutive items of a checkpoint, which are checked and read as one. */
export interface Segment {
  readonly file: string;
  readonly offset: number;
  readonly bytes: number;
  readonly items: number;
  readonly crc32: number;
}

/** A checkpoint that stands for all that led to it. */
export interface Saved {
  readonly directory: string;
  /** The folder in `directory` that has the segments' files. */
  readonly folder: string;
  readonly segments: readonly Segment[];
  /** For a loop's: how many rounds are done, and whether the last changed nothing. */
  readonly rounds?: { readonly round: number; readonly stable: boolean };
  /** Its items cannot be looked into, so ranks are sent every class. */
  readonly anyClass: DriverOnly<object>;
}

/** State spread over the ranks. Phases fill it, it is sealed, and later phases read it. */
export type Store =
  | {
      readonly kind: "aggregate";
      readonly aggregator: AggregatorSpec;
      readonly keysUnread?: boolean;
      /** Every key is a record with these names, and is held as a tuple of its values. */
      readonly keyNames?: readonly string[];
    }
  | { readonly kind: "groups"; readonly sides: number; readonly arrays?: boolean }
  /** The held side of a join, and a guess at the size of the other. */
  | { readonly kind: "lookup"; readonly keysOnly: boolean; readonly streamedBytes: number }
  /** With `limit`, nothing past that many items will be read. */
  | {
      readonly kind: "sort";
      readonly order: SortOrder;
      readonly stable: boolean;
      readonly limit?: number;
    }
  | ({ readonly kind: "hold"; readonly saving?: Saving } & HoldOptions)
  | { readonly kind: "components" }
  | { readonly kind: "top"; readonly k: number; readonly stable: boolean }
  | { readonly kind: "write"; readonly output: Output }
  | { readonly kind: "returned" }
  | { readonly kind: "collect" }
  | { readonly kind: "stream" };

export type Input =
  | {
      readonly kind: "files";
      readonly source: FileSource;
      readonly codec?: Handler;
      readonly use: Use;
      readonly splitOn?: string;
      /** The only handler that sees a line does nothing with it but split it on this. */
      readonly piecesOn?: string;
      /** The items are the words that this gives for each line. Its summary has `tokens`. */
      readonly tokeniser?: Handler;
      /** The words may be given in any order. */
      readonly regroups?: boolean;
      /** With both of those: the parts of a word that an aggregate's state may hold on to. */
      readonly kept?: Use;
    }
  | { readonly kind: "items"; readonly items: DriverOnly<Items> }
  | { readonly kind: "range"; readonly start: number; readonly end: number }
  | { readonly kind: "cached"; readonly cache: CacheCell; readonly starts: readonly number[] }
  | { readonly kind: "saved"; readonly saved: Saved }
  | { readonly kind: "local"; readonly read: Handler }
  | { readonly kind: "store"; readonly store: StoreId };

export interface Into {
  readonly kind: "into";
  readonly store: StoreId;
  /** Orders the routes into one store: all of a leg's items come before the next leg's. */
  readonly leg: number;
  /** Which side of a `groups` store. */
  readonly side: number;
  /** Whether a join comes before it in its route, so that items arrive in no order. */
  readonly joined: boolean;
  readonly key?: Handler;
  readonly value?: Handler;
  /** How much of each stored item is read later. Default: all. */
  readonly keeps?: Use;
}

export interface Probe {
  readonly kind: "probe";
  readonly store: StoreId;
  readonly key: Handler;
  readonly mode: JoinMode;
  /** The held side is the join's left one. */
  readonly swapped: boolean;
  /** How much of each streamed item is read after the join. Default: all. */
  readonly keeps?: Use;
}

/** `byToken` marks a `flatMap` whose handler is called for each distinct token, and not each item. */
export type Op =
  | (Narrow & { readonly byToken?: { readonly kept: Use } })
  | Into
  | Probe
  | { readonly kind: "side"; readonly result: Result };

/** An operator, and the routes that each item it gives goes down. */
export interface Route {
  readonly op: Op;
  readonly next: readonly Route[];
}

export interface Phase {
  readonly kind: "forAll";
  readonly input: Input;
  readonly routes: readonly Route[];
  /** The stores that are complete after this phase. */
  readonly seals: readonly StoreId[];
  /** The stores that nothing later reads. */
  readonly frees: readonly StoreId[];
}

/** Moves `initial` to `state`; after each round `next` to `state`; and at the end `state` to `final`. */
export interface Loop {
  readonly kind: "loop";
  readonly times: number;
  /** The rounds that `initial` has been through already. */
  readonly done?: number;
  /** For the state after each round. */
  readonly saving?: Saving;
  readonly initial: StoreId;
  readonly state: StoreId;
  readonly next: StoreId;
  readonly final: StoreId;
  readonly body: readonly Stage[];
  /** Ends the loop when it is 0. */
  readonly changes?: Result;
  readonly frees: readonly StoreId[];
}

/** Runs `body` on every rank. What they return is `store`. */
export interface Spmd {
  readonly kind: "spmd";
  readonly body: Handler;
  readonly seed: number;
  readonly store: StoreId;
}

export type Stage = Phase | Loop | Spmd;

/** How rank 0 makes a job's value out of sealed stores. */
export type Result =
  | { readonly kind: "store"; readonly store: StoreId }
  | { readonly kind: "total"; readonly store: StoreId; readonly aggregator: AggregatorSpec }
  | { readonly kind: "all"; readonly names?: readonly string[]; readonly parts: readonly Result[] };

export interface Plan {
  readonly stores: readonly Store[];
  readonly stages: readonly Stage[];
  readonly result: Result;
}

export function phasesOf(stages: readonly Stage[]): Phase[] {
  return stages.flatMap((stage) =>
    stage.kind === "loop" ? phasesOf(stage.body) : stage.kind === "spmd" ? [] : [stage],
  );
}

/** An spmd body reads no store, so it is never inside a loop. */
export const hasSpmd = ({ stages }: Plan): boolean => stages.some(({ kind }) => kind === "spmd");

export function opsOf(routes: readonly Route[]): Op[] {
  return routes.flatMap((route) => [route.op, ...opsOf(route.next)]);
}

export function storesOf(result: Result): StoreId[] {
  return result.kind === "all" ? result.parts.flatMap(storesOf) : [result.store];
}

export function mapPhases(plan: Plan, change: (phase: Phase) => Phase): Plan {
  const each = (stage: Stage): Stage =>
    stage.kind === "loop"
      ? { ...stage, body: stage.body.map(each) }
      : stage.kind === "spmd"
        ? stage
        : change(stage);
  return { ...plan, stages: plan.stages.map(each) };
}
