import { indicesFrom, pick, type Vector } from "../wire/vector.js";
import { groupIndices, type Groups } from "./columns.js";
import { concat } from "./concat.js";

/** Many values for each slot of a table: slot `s` has the rows `order[starts[s]]` up to `order[starts[s + 1]]`. */
export interface Buckets extends Groups {
  readonly rows: Vector;
}

export class BucketFiller {
  private readonly slots: Int32Array[] = [];
  private readonly pieces: Vector[] = [];

  add(slots: Int32Array, values: Vector): void {
    this.slots.push(slots);
    this.pieces.push(values);
  }

  /**
   * Within a bucket, rows are in the order in which they came. Where each has one row, the row's
   * number is its slot. Empties the filler.
   */
  finish(tableSize: number): Buckets {
    const slots = concat(this.slots.splice(0)) as Int32Array;
    const rows = concat(this.pieces.splice(0));
    const { order, starts } = groupIndices(slots, tableSize);
    if (order.length !== tableSize) return { rows, order, starts };
    return { rows: pick(rows, order), order: indicesFrom(0, tableSize), starts };
  }
}
