// Ranges run from `start` up to, and without, `end`.
import type { Remote } from "../../../src/remote.js";
import type { Container } from "./containers.js";

interface Indexed<A, Inserted> extends Container<readonly [index: number, value: A], Inserted> {
  /** The rank that holds the index. */
  ownerOf(index: number): number;
  asyncSet(index: number, value: A): void;
  /** Writes the values from `start` on. */
  asyncSetRange(start: number, values: ArrayLike<A>): void;
  /** Stores `combine` of the element and `value`. */
  asyncReduce(index: number, value: A, combine: Remote<(left: A, right: A) => A>): void;
  /** Runs at the index's owner. What `visit` returns is stored; `undefined` changes nothing. */
  asyncVisit<Args extends unknown[]>(
    index: number,
    visit: Remote<(value: A, index: number, ...args: Args) => A | void>,
    ...args: Args
  ): void;
  /** As `asyncVisit`, for each index of the range. */
  asyncVisitRange<Args extends unknown[]>(
    start: number,
    end: number,
    visit: Remote<(value: A, index: number, ...args: Args) => A | void>,
    ...args: Args
  ): void;
  /** On one rank: a remote read. */
  at(index: number): Promise<A>;
  /** On one rank: a remote read of a range. */
  slice(start: number, end: number): Promise<A[]>;
  /** For an index that this rank owns. */
  localAt(index: number): A;
  /** Collective, between barriers. `each` stays on this rank, so it may capture and change anything. */
  forAll(each: (value: A, index: number) => void): Promise<void>;
  /** Every value on every rank, by index. */
  gather(): Promise<A[]>;
  /** New elements start as copies of `initial`. */
  resize(size: number, initial: A): Promise<void>;
  /** A stable sort in the default order of the pipelines' `sortBy`. */
  sortBy(key: (value: A) => unknown): Promise<void>;
}

/** A fixed number of elements, in one block for each rank. `fill` takes `[index, value]` pairs. */
export interface DistributedArray<A> extends Indexed<A, readonly [index: number, value: A]> {
  readonly length: number;
}

/** An array that any rank can append to. A new element is sure to exist after a barrier or epoch. */
export interface DistributedVector<A> extends Indexed<A, A> {
  asyncPush(value: A): void;
  /** The values get consecutive indices. */
  asyncPushAll(values: ArrayLike<A>): void;
  /** On one rank: the number of indices given out so far, this rank's earlier pushes included. */
  currentLength(): Promise<number>;
}

/** The arrays that a window can open. */
export type NumericArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

/** One numeric array on each rank, which the others read and write with no code of the owner's. */
export interface DistributedWindow<T extends NumericArray> {
  /** This rank's array. */
  readonly local: T;
  /** On one rank: a copy of a range of that rank's array. */
  get(rank: number, start: number, end: number): Promise<T>;
  /** Writes the values into that rank's array, from `start` on. */
  asyncPut(rank: number, start: number, values: ArrayLike<T[number]>): void;
  /** Combines each value into its element, atomically for each element. The default is to add. */
  asyncAccumulate(
    rank: number,
    start: number,
    values: ArrayLike<T[number]>,
    combine?: Remote<(left: T[number], right: T[number]) => T[number]>,
  ): void;
}
