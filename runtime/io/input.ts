// The seam between the engine and the readers of files.
import type { Use } from "../../src/summary.js";
import type { Cursor } from "./batch.js";

/** A piece of input that one rank reads. Plain data; readers add what they need. */
export interface Split {
  readonly bytes: number;
  /**
   * Whether reading it takes the scanner's state at the end of the split before (inside quotes or
   * not). If so, that split is surveyed. A split that does not continue another starts in state 0.
   */
  readonly continues: boolean;
}

/** Made once, on the driver, and sent to every rank. Plain data; readers add what they need. */
export interface InputPlan {
  /** Absolute paths, in reading order. */
  readonly files: readonly string[];
  /** In source order. */
  readonly splits: readonly Split[];
  /** Where each node has files of its own: how many of the splits, in turn, only it can read. */
  readonly splitsByNode?: readonly number[];
  /** In that case, each file's node. */
  readonly hosts?: readonly string[];
}

/** What the optimiser lets a reader skip. None of it may change a result or an error. */
export interface ReadHints {
  /** False turns every fast path off. */
  readonly fast: boolean;
  /** How much of each item the handlers look at. */
  readonly use: Use;
  /** For lines: the items are the pieces of `line.split(splitOn)`. Never empty. */
  readonly splitOn?: string;
  /** For lines: all that is done with one is `line.split(piecesOn)`, so it may come in pieces. */
  readonly piecesOn?: string;
  /** For lines: they may come as tokens, cut at this ASCII character. See lines/tokens.ts. */
  readonly tokensOn?: string;
}

/** One for each rank and reading of a source. */
export interface InputReader {
  /** The state at the end of split `index`, for each state that it might start in. */
  survey(index: number): readonly number[];
  read(index: number, state: number): Cursor;
  /** Plain data for the driver, such as the count of skipped rows. Called once, last. */
  finish(): unknown;
}
