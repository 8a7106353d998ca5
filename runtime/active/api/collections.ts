// A collection's elements can move between ranks, and a phase's end moves them to where there is
// room. A `visit` runs wherever its element is. What it returns is stored, and `undefined` changes
// nothing.
import type { Remote } from "../../../src/remote.js";
import type { Container } from "./containers.js";

/** Names an element: a whole number, or one for each dimension. */
export type Index = number | readonly number[];

/** The length of each dimension of a dense collection. */
export type Shape = number | readonly [number, ...number[]];

/** The type of the indices within a shape. */
export type IndexIn<Of extends Shape> = Of extends number
  ? number
  : { readonly [Dimension in keyof Of]: number };

/** Settings of one collection. Its functions stay on their rank, and must agree between ranks. */
export interface CollectionOptions<I, State> {
  /** What errors, balancers and recorded files call it. Default: "collection" and a number. */
  name?: string;
  /** The rank on which an element starts. Default: blocks of a shape, or else a hash. */
  mapping?: (index: I, ranks: number) => number;
  /** A model of an element's seconds in a phase, used in place of its measured time. */
  load?: (state: State, index: I) => number;
}

/** Elements with state. One rank's messages to one element run once each, in the order sent. */
export interface Collection<I extends Index, State> extends Container<readonly [I, State]> {
  /** Waits for an element that has yet to be inserted, but not past a barrier. */
  asyncVisit<Args extends unknown[]>(
    index: I,
    visit: Remote<(state: State, index: I, ...args: Args) => State | void>,
    ...args: Args
  ): void;
  /** Visits every element. */
  asyncBroadcast<Args extends unknown[]>(
    visit: Remote<(state: State, index: I, ...args: Args) => State | void>,
    ...args: Args
  ): void;
  /** On one rank: runs `handler` at the element, and gives what it returned. */
  call<Args extends unknown[], A>(
    index: I,
    handler: Remote<(state: State, index: I, ...args: Args) => A>,
    ...args: Args
  ): Promise<A>;
  /** Keeps an element that is already there. */
  asyncInsert(index: I, state: State): void;
  asyncErase(index: I): void;
  /** Moves the element, after this rank's earlier messages to it and before its later ones. */
  asyncMigrate(index: I, to: number): void;
  /**
   * Collective, between barriers. `each` stays on this rank, so it may capture and change anything.
   * It has seen an element before any message that it sends reaches that element.
   */
  forAll(each: (state: State, index: I) => void): Promise<void>;
  /** Collective: every element's value, combined in no fixed order. `empty` is the result for none. */
  reduce<A>(
    valueOf: (state: State, index: I) => A,
    combine: (left: A, right: A) => A,
    empty: A,
  ): Promise<A>;
  /** Every element on every rank, by index. */
  gather(): Promise<Array<readonly [I, State]>>;
}

/** One element at the end of a phase. */
export interface ElementLoad {
  /** The collection's name. */
  readonly collection: string;
  readonly index: Index;
  /** Where it is now. */
  readonly rank: number;
  /** Its seconds in the phase. */
  readonly load: number;
  /** An estimate of the size of its state. */
  readonly bytes: number;
}

/** Decides where elements go. A function runs on rank 0, and gives a rank for each element. */
export type Balancer =
  | "none"
  | "greedy"
  | "gossip"
  | { readonly replay: string }
  | ((elements: readonly ElementLoad[], ranks: number, phase: number) => readonly number[]);

/** How one phase ends. Every rank gives the same. */
export interface PhaseOptions {
  /** `replay` is the path of a `placement.json`. Default: "greedy". */
  balancer?: Balancer;
  /** A folder for each rank's `load.RANK.json`, and for `placement.json`. */
  record?: string;
  /** The number of phases within which moving has to pay. Default: 4. */
  horizon?: number;
  /** How fast state is expected to move. Default: 200 million. */
  bytesPerSecond?: number;
  /** Makes the balancer's moves whether or not they pay. A replay always does. */
  force?: boolean;
}

/** What the end of a phase found and did, the same on every rank. Loads are in seconds. */
export interface PhaseReport {
  /** The phase that ended. The first is 0. */
  readonly phase: number;
  readonly meanLoad: number;
  readonly heaviestBefore: number;
  /** What the heaviest rank's load would have been, had the elements been where they now are. */
  readonly heaviestAfter: number;
  readonly moved: number;
  /** Moves that the balancer asked for, and that were not made because they would not pay. */
  readonly declined: number;
}
