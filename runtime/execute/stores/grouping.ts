import { BucketFiller, type Buckets } from "../../containers/buckets.js";
import { DenseIndex, isDense, NO_SPAN, spanWith } from "../../containers/dense-index.js";
import { KeyList } from "../../containers/key-list.js";
import { KeyTable } from "../../containers/key-table.js";
import type { KeyedRows } from "../../containers/shuffle.js";
import type { Memory } from "../../spill/memory.js";
import type { Table } from "../../spill/overflow.js";
import { keysAt, type Sided, weighKeys } from "../../spill/spread.js";
import { indicesFrom, pick, type Vector } from "../../wire/vector.js";
import { SCAN_ITEMS } from "./store.js";

/** A key's cell, at the load just after a table has grown. */
const CELL_BYTES = 24;
/** A row's slot, and its place in the order. */
const ROW_BYTES = 8;
/** The most that a dense index takes for each row. */
const DENSE_BYTES = 12;
/** How many rows may wait while their keys lie far apart, in case later ones fill the gaps. */
const MOST_SPARSE_ROWS = 2 ** 19;

/** Its lists have up to twice the room that they use. */
export const weighTable = (memory: Memory, { keys, size }: Grouping["table"]): number =>
  CELL_BYTES * size + 1.5 * weighKeys(memory, keys);

interface Piece {
  /** While rows wait for an index, these are their keys. */
  slots: Int32Array;
  readonly values: Vector;
  readonly side: number;
}

/** Every value of each key, from each of some sides. With no sides, it has only the keys. */
export class Grouping implements Table {
  bytes = 0;
  /** Known once finished. */
  sides: Buckets[] = [];
  private readonly hashed = new KeyTable();
  private dense: DenseIndex | undefined;
  private readonly pieces: Piece[] = [];
  private valueBytes = 0;
  /** Rows wait for an index for as long as a dense one may do. */
  private waits: boolean;
  private span = NO_SPAN;
  private rows = 0;

  constructor(
    private readonly memory: Memory,
    private readonly sideCount: number,
  ) {
    this.waits = sideCount > 0;
  }

  /** Complete once finished. */
  get table(): KeyTable | DenseIndex {
    return this.dense ?? this.hashed;
  }

  add({ keys, lanes: [values] }: KeyedRows, side: number): void {
    this.rows += keys.length;
    if (this.waits && !this.mayWait(keys)) this.hashKeys();
    const slots = this.waits ? keys.codes.slice(0, keys.length) : this.hashed.slotsOf(keys, true);
    if (this.sideCount > 0) {
      this.pieces.push({ slots, values, side });
      this.valueBytes += this.memory.weigh(values) + ROW_BYTES * slots.length;
    }
    const keyBytes = this.waits ? DENSE_BYTES * this.rows : weighTable(this.memory, this.hashed);
    // Twice, because finishing copies them.
    this.bytes = keyBytes + 2 * this.valueBytes;
  }

  finish(): void {
    if (this.waits && isDense(this.span, this.rows)) {
      const keys = this.pieces.map(({ slots }) => slots);
      this.dense = new DenseIndex(this.span, keys);
      for (const piece of this.pieces) piece.slots = this.dense.slotsOfIntegers(piece.slots);
      this.waits = false;
    } else this.hashKeys();
    if (this.sideCount === 0) this.dense = DenseIndex.of(this.hashed.keys);
    const fillers = Array.from({ length: this.sideCount }, () => new BucketFiller());
    for (const { slots, values, side } of this.pieces.splice(0)) fillers[side].add(slots, values);
    this.sides = fillers.map((filler) => filler.finish(this.table.size));
    this.bytes -= this.valueBytes;
  }

  *drain(): Generator<Sided> {
    const { size } = this.table;
    for (let from = 0; this.sideCount === 0 && from < size; from += SCAN_ITEMS) {
      const slots = indicesFrom(from, Math.min(size, from + SCAN_ITEMS));
      yield [this.rowsOf(slots, new Int32Array(slots.length)), 0];
    }
    for (let piece; (piece = this.pieces.pop());) {
      yield [this.rowsOf(piece.slots, piece.values), piece.side];
    }
    for (const [side, { rows, order, starts }] of this.sides.entries()) {
      for (let from = 0, slot = 0; from < order.length; from += SCAN_ITEMS) {
        const indices = order.subarray(from, from + SCAN_ITEMS);
        const slots = indices.map((_, at) => {
          while (starts[slot + 1] <= from + at) slot++;
          return slot;
        });
        yield [this.rowsOf(slots, pick(rows, indices)), side];
      }
    }
  }

  private mayWait({ codes, length, offsets }: KeyList): boolean {
    if (offsets.length > 0) return false;
    this.span = spanWith(this.span, codes.subarray(0, length));
    const mostSparse = Math.min(MOST_SPARSE_ROWS, this.memory.limit / 16 / CELL_BYTES);
    return this.rows <= mostSparse || isDense(this.span, this.rows);
  }

  private hashKeys(): void {
    for (const piece of this.waits ? this.pieces : [])
      piece.slots = this.hashed.slotsOf(KeyList.ofIntegers(piece.slots), true);
    this.waits = false;
  }

  private rowsOf(slots: Int32Array, values: Vector): KeyedRows {
    const keys = this.waits ? KeyList.ofIntegers(slots) : keysAt(this.table.keys, slots);
    return { keys, lanes: [values] };
  }
}
