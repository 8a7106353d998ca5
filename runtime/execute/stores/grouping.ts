import { BucketFiller, type Buckets } from "../../containers/buckets.js";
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

/** Its lists have up to twice the room that they use. */
export const weighTable = (memory: Memory, { keys, size }: KeyTable): number =>
  CELL_BYTES * size + 1.5 * weighKeys(memory, keys);

/** Every value of each key, from each of some sides. With no sides, it has only the keys. */
export class Grouping implements Table {
  readonly table = new KeyTable();
  bytes = 0;
  /** Known once finished. */
  sides: Buckets[] = [];
  private readonly pieces: Array<{ slots: Int32Array; values: Vector; side: number }> = [];
  private valueBytes = 0;

  constructor(
    private readonly memory: Memory,
    private readonly sideCount: number,
  ) {}

  add({ keys, lanes: [values] }: KeyedRows, side: number): void {
    const slots = this.table.slotsOf(keys, true);
    if (this.sideCount > 0) {
      this.pieces.push({ slots, values, side });
      this.valueBytes += this.memory.weigh(values) + ROW_BYTES * slots.length;
    }
    // Twice, because finishing copies them.
    this.bytes = weighTable(this.memory, this.table) + 2 * this.valueBytes;
  }

  finish(): void {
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

  private rowsOf(slots: Int32Array, values: Vector): KeyedRows {
    return { keys: keysAt(this.table.keys, slots), lanes: [values] };
  }
}
