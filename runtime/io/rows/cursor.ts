import { RunError } from "../../run-error.js";
import { batchOf, type Batch, type Cursor } from "../batch.js";
import type { Window } from "../text/window.js";
import { BadRow, type FastPath, type Reading } from "./format.js";

const BATCH_ITEMS = 1024;
/** A fast path that stops after fewer items than this did not repay the attempt. */
const WORTHWHILE_ITEMS = 8;

/** The records of one file that belong to a split. */
export interface Part {
  readonly window: Window;
  readonly reading: Reading;
  /** Deals with a bad row. False if the run must stop. */
  skip(row: BadRow, start: number, end: number): boolean;
  /** Called when the part was read to its end, or could not be. Throws if the file has changed. */
  verify(): void;
  close(): void;
}

/** Reads parts one after another, by the fast path where it will and else by the general one. */
export class PartsCursor implements Cursor {
  private part: Part | undefined;
  /** The window must advance before another record can be read. */
  private starved = false;
  /** Held back until the rows before it are delivered. */
  private failure: { error: unknown } | undefined;
  /** How many records the general path reads before the fast one is tried again. */
  private generalTurn = 0;
  private nextTurn = 1;
  private starts: number[] = [];
  private latestFast: FastPath | undefined;

  constructor(
    private readonly nextPart: () => Part | undefined,
    private insideQuotes: boolean,
  ) {}

  next(): Batch | undefined | Promise<Batch | undefined> {
    for (;;) {
      if (this.failure) {
        // A file that changed under the reader is the cause of whatever else went wrong.
        this.part?.verify();
        throw this.failure.error;
      }
      const part = (this.part ??= this.nextPart());
      if (!part) return undefined;
      const { window, reading } = part;
      if (window.finished) {
        part.verify();
        this.close();
      } else if (this.starved || window.at >= window.stop) {
        this.starved = false;
        const pending = window.advance();
        if (pending) return pending.then(() => this.next());
      } else if (this.insideQuotes) {
        this.insideQuotes = !reading.quoting!.skipRest(window);
      } else {
        const { fast } = reading;
        const mayScan = this.generalTurn === 0 && window.valid && window.stop === window.end;
        const batch =
          typeof fast !== "string" && mayScan ? this.scan(fast, window) : this.readRecords(part);
        if (batch) return batch;
      }
    }
  }

  locate(index: number): string {
    return this.part!.window.locate(this.latestFast?.startOf(index) ?? this.starts[index]);
  }

  close(): void {
    this.part?.close();
    this.part = undefined;
    this.insideQuotes = this.starved = false;
  }

  private scan(fast: FastPath, window: Window): Batch | undefined {
    const { batch, declined } = fast.scan(window);
    if ((batch?.length ?? 0) >= WORTHWHILE_ITEMS) this.nextTurn = 1;
    if (declined) {
      this.generalTurn = this.nextTurn;
      this.nextTurn = Math.min(2 * this.nextTurn, 4 * BATCH_ITEMS);
    }
    this.latestFast = fast;
    return batch;
  }

  private readRecords(part: Part): Batch | undefined {
    const { window, reading } = part;
    const items: unknown[] = [];
    const starts: number[] = (this.starts = []);
    this.latestFast = undefined;
    const most = Math.min(this.generalTurn || BATCH_ITEMS, BATCH_ITEMS);
    let records = 0;
    while (records < most && items.length < BATCH_ITEMS && window.at < window.stop) {
      const start = window.at;
      records++;
      try {
        this.starved = !reading.readRecord(window, items);
      } catch (error) {
        if (error instanceof BadRow && part.skip(error, start, window.at)) continue;
        this.failure = { error: located(error, window, start) };
      }
      if (this.starved || this.failure) break;
      while (starts.length < items.length) starts.push(start);
    }
    this.generalTurn = Math.max(0, this.generalTurn - records);
    // An empty batch lets the rank attend to others during a long run of skipped rows.
    return items.length > 0 || records === BATCH_ITEMS ? batchOf(items) : undefined;
  }
}

function located(error: unknown, window: Window, start: number): unknown {
  if (error instanceof RunError) return error;
  const where = window.locate(start);
  if (error instanceof BadRow) return new RunError(error.code, `${where}: ${error.reason}`);
  return new RunError("CODEC_THREW", `${where}: the codec threw ${String(error)}`, {
    cause: error,
  });
}
