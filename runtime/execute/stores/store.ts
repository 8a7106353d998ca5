import type { Into } from "../../../src/plan/plan.js";
import type { Vector } from "../../wire/vector.js";
import type { Operator, Part } from "../operator.js";

/** A reader's cursor, giving vectors. Each may be overwritten when the next is asked for. */
export interface Cursor {
  next(): Vector | undefined | Promise<Vector | undefined>;
  locate?(index: number): string | undefined;
  close?(): void;
}

export interface OpenPart extends Part {
  readonly cursor: Cursor;
}

/** One rank's share of a store. Collective to make. */
export interface LocalStore {
  inlet(into: Into): Operator;
  /** Collective, once all that its inlets sent has been handled. */
  seal(): Promise<void> | void;
  /** This rank's items, for a store that phases read. */
  parts?(): Iterable<OpenPart>;
  /** On rank 0, for a store that is a job's result. */
  result?(): unknown;
  /** Gives back its share of the budget and its spill file. */
  free?(): void;
}

export const SCAN_ITEMS = 4096;

/** Reads positions 0 to `length`, a batch at a time. */
export function cursorOver(
  length: number,
  read: (from: number, to: number) => Vector,
  step = SCAN_ITEMS,
): Cursor {
  let at = 0;
  return { next: () => (at < length ? read(at, (at = Math.min(length, at + step))) : undefined) };
}

/** Closing the cursor runs the generator's `finally` blocks. */
export function cursorOf(batches: AsyncGenerator<Vector>): Cursor {
  return {
    next: async () => (await batches.next()).value as Vector | undefined,
    close: () => void batches.return(undefined),
  };
}

/** A number that orders the parts that come into one store, over all its legs. */
export const tagOf = (leg: number, part: number): number => leg * 2 ** 32 + part;
