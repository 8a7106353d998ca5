import type { KeyedRows } from "../containers/shuffle.js";
import { type Holder, type Memory, STEP_BYTES } from "./memory.js";
import { ParcelFile } from "./parcel-file.js";
import { type Bucket, type Pace, type Sided, Spread, weighRows } from "./spread.js";

/** Keyed rows in memory, in the form that a store wants them. */
export interface Table {
  readonly bytes: number;
  add(rows: KeyedRows, side: number): void;
  /** After the last `add`. */
  finish?(): void;
  /** Rows from which an equal table can be built, at any time. The table is not used again. */
  drain(): Iterator<Sided>;
}

interface Walk<T, Item> {
  readonly fresh: () => T;
  readonly read: (table: T) => Iterable<Item>;
  readonly instead?: (spread: Spread, bucket: Bucket) => AsyncIterable<Item> | undefined;
}

/** A table while there is room for it, and from then on a spread of its rows. */
export class Overflow<T extends Table> implements Holder {
  private draining: { readonly rows: Iterator<Sided>; readonly bytes: number } | undefined;
  private readonly disk: ParcelFile;
  private contents: T | Spread;

  /** Without a table, rows go to disk from the start. */
  constructor(
    private readonly memory: Memory,
    table?: T,
  ) {
    this.disk = new ParcelFile(memory.admit(this));
    this.contents = table ?? new Spread(memory, this.disk);
  }

  get bytes(): number {
    return this.contents.bytes + (this.draining?.bytes ?? 0);
  }

  add(rows: KeyedRows, side = 0): void {
    this.contents.add(rows, side);
    if (this.draining) this.spill();
    else this.memory.check();
  }

  async seal(pace: Pace): Promise<void> {
    if (!(this.contents instanceof Spread) && this.memory.mayPin(this)) {
      this.contents.finish?.();
      return;
    }
    do {
      this.spill();
      await pace();
    } while (this.draining);
  }

  /** What it holds, which stays as it is until `close`. */
  open(): { readonly contents: T | Spread; close(): void } {
    const { memory } = this;
    if (!(this.contents instanceof Spread) && memory.mayPin(this)) {
      return { contents: this.contents, close: memory.pin(this) };
    }
    return { contents: this.spread(), close: memory.reserve(memory.room) };
  }

  /**
   * Gives what `read` makes of each table that its rows fill: the one in memory, or a `fresh` one
   * for each bucket on disk. Where `instead` gives something for a bucket, that is not loaded.
   */
  async *walk<Item>(pace: Pace, { fresh, read, instead }: Walk<T, Item>): AsyncGenerator<Item> {
    const { contents, close } = this.open();
    try {
      if (!(contents instanceof Spread)) return yield* read(contents);
      for await (const bucket of contents.leaves(pace)) {
        const items = instead?.(contents, bucket);
        if (items) {
          yield* items;
          continue;
        }
        const table = fresh();
        for (const [rows, side] of contents.read(bucket)) {
          table.add(rows, side);
          await pace();
        }
        table.finish?.();
        yield* read(table);
        this.memory.dropped(table.bytes);
      }
    } finally {
      close();
    }
  }

  /** All that it holds, on disk. */
  spread(): Spread {
    do this.spill();
    while (this.draining);
    return this.contents as Spread;
  }

  spill(): void {
    const { memory, contents } = this;
    if (!(contents instanceof Spread)) {
      this.draining = { bytes: contents.bytes, rows: contents.drain() };
      this.contents = new Spread(memory, this.disk);
    }
    const spread = this.contents as Spread;
    for (let moved = 0; this.draining && moved < STEP_BYTES;) {
      const next = this.draining.rows.next();
      if (next.done) {
        const { bytes } = this.draining;
        this.draining = undefined;
        memory.dropped(bytes);
      } else {
        moved += weighRows(memory, next.value[0]);
        spread.add(...next.value);
      }
    }
    spread.flush();
  }

  free(): void {
    this.memory.release(this, this.disk.file);
  }
}
