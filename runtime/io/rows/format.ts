// What a text format (lines, CSV, NDJSON) gives to the cursor that drives it.
import type { Batch } from "../batch.js";
import type { TextFile } from "../text/text-file.js";
import type { Window } from "../text/window.js";

/** Why a row cannot be read. It is thrown often when rows are skipped, so it has no stack. */
export class BadRow {
  constructor(
    readonly reason: string,
    readonly code = "BAD_ROW",
  ) {}
}

/**
 * Reads ordinary records many at a time. It never reports an error: it stops before any record
 * that it is not sure of, which is then left to `Reading.readRecord`.
 */
export interface FastPath {
  /** Reads from `window.at` and moves it. `declined` tells that it stopped at such a record. */
  scan(window: Window): { batch: Batch | undefined; declined: boolean };
  /** The offset in the window of the record that gave an item of the latest batch. */
  startOf(index: number): number;
  /** For `explain`. */
  describe(): string;
}

/** How one file is read, given what was guessed from its start. */
export interface Reading {
  /** The content offset of the first record. */
  readonly dataStart: number;
  /**
   * The general path, which defines every result and error. Adds the items of the record at
   * `window.at` and moves past it, also before it throws a `BadRow`. Returns false, and does
   * nothing, if the record goes on beyond the window.
   */
  readRecord(window: Window, items: unknown[]): boolean;
  /** The fast path, or why there is none. */
  readonly fast: FastPath | string;
  /** For formats whose records can span lines. */
  readonly quoting?: Quoting;
  /** For `explain`. */
  describe(): string[];
  /** What the user should hear of even when the run succeeds. */
  readonly notices?: readonly string[];
}

export interface Quoting {
  /** Whether the window ends inside quotes, given whether it starts so. */
  endsInside(window: Window, inside: boolean): boolean;
  /** Moves past the rest of a record, from inside its quotes. False if the window ends first. */
  skipRest(window: Window): boolean;
}

export type Format = (text: TextFile) => Reading;

export const FAST_PATHS_OFF = "fast paths are turned off";
export const DEFAULT_MAX_RECORD_BYTES = 1 << 25;
