import type { Code } from "./code.js";

/** Where item `index` of the current batch came from. */
export type Locate = (index: number) => string | undefined;

/**
 * A run of a phase's input that one rank works through. The parts of a phase are numbered from 0
 * without gaps, in the flow's order, and each rank takes its own in rising order.
 */
export interface Part {
  readonly index: number;
  /** The position of its first item in the whole flow, where a store knows that. */
  readonly start?: number;
}

/** One operator of a phase on one rank. The calls come in this order. */
export interface Operator {
  /** Writes what happens to `item`. May be called again for another layout of input. */
  emit(code: Code, item: string): void;
  begin?(part: Part): void;
  /** After each batch. */
  settle?(locate: Locate | undefined): Promise<void> | void;
  /** After each part. */
  end?(): Promise<void> | void;
  /** After the last part, on every rank, so it may be collective. */
  close?(): Promise<void> | void;
  /** Only on an operator that ends a route: whether nothing later in the flow can matter to it. */
  isFull?(): boolean;
  /** Only on one that can fill: takes an error here in the flow, to throw if it lies before the limit. */
  postpone?(error: unknown): void;
}
