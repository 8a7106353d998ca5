import type { JoinMode } from "../../../src/flow.js";
import type { Buckets } from "../../containers/buckets.js";
import type { KeyList } from "../../containers/key-list.js";
import type { KeyedRows } from "../../containers/shuffle.js";
import { pick, valuesOf, type Vector, zip } from "../../wire/vector.js";
import type { Chain } from "../chain.js";

export const BATCH_ITEMS = 4096;
const none = { _tag: "None" };

/** Held rows by key. */
export interface Lookup {
  readonly table: { readonly size: number; slotsOf(keys: KeyList, add: false): Int32Array };
  readonly sides: readonly Buckets[];
}

/** The rows whose keys were found, or those whose keys were not. */
function rowsWhere(slots: Int32Array, found: boolean): Int32Array {
  const rows = new Int32Array(slots.length);
  const flip = found ? 1 : 0;
  let count = 0;
  for (let at = 0; at < slots.length; at++) {
    rows[count] = at;
    count += (slots[at] >>> 31) ^ flip;
  }
  return rows.subarray(0, count);
}

/** Looks streamed rows up among held ones, and sends what a join makes of them down its route. */
export class Matcher {
  /** The two rows of each match, with -1 for none. */
  private readonly streamed = new Int32Array(BATCH_ITEMS);
  private readonly held = new Int32Array(BATCH_ITEMS);

  constructor(
    private readonly op: { readonly mode: JoinMode; readonly swapped: boolean },
    private readonly next: Chain,
  ) {}

  /** With `isPartial` the grouping has only some of its keys' rows, so no match here means nothing. */
  match({ keys, lanes: [items] }: KeyedRows, { table, sides }: Lookup, isPartial = false): void {
    const { mode } = this.op;
    const slots = table.slotsOf(keys, false);
    if (sides.length === 0) {
      const kept = rowsWhere(slots, mode === "semi");
      const found = pick(items, kept);
      const nones = (): unknown[] => new Array<unknown>(kept.length).fill(none);
      return this.next.push(mode === "left" ? zip(found, nones()) : found);
    }
    const [{ rows, order }] = sides;
    const keepsUnmatched = mode === "left" && !isPartial;
    if (order.length > table.size) return this.matchMany(items, slots, sides[0], keepsUnmatched);
    // No key repeats, so a key's slot is its row.
    if (keepsUnmatched || !slots.includes(-1)) return this.pass(items, rows, slots);
    const found = rowsWhere(slots, true);
    this.pass(pick(items, found), rows, pick(slots, found) as Int32Array);
  }

  private matchMany(
    items: Vector,
    slots: Int32Array,
    { rows, order, starts }: Buckets,
    keepsUnmatched: boolean,
  ): void {
    const { streamed, held } = this;
    const passFirst = (count: number): void =>
      this.pass(pick(items, streamed.subarray(0, count)), rows, held.subarray(0, count));
    let count = 0;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      const end = slot < 0 ? Number(keepsUnmatched) : starts[slot + 1];
      for (let found = slot < 0 ? 0 : starts[slot]; found < end; found++) {
        streamed[count] = at;
        held[count] = slot < 0 ? -1 : order[found];
        if (++count < BATCH_ITEMS) continue;
        passFirst(count);
        if (this.next.relieve()) return;
        count = 0;
      }
    }
    passFirst(count);
  }

  private pass(streamed: Vector, rows: Vector, indices: Int32Array): void {
    if (indices.length === 0) return;
    const held = this.op.mode === "left" ? optionsOf(rows, indices) : pick(rows, indices);
    this.next.push(this.op.swapped ? zip(held, streamed) : zip(streamed, held));
  }
}

function optionsOf(rows: Vector, indices: Int32Array): unknown[] {
  const found = valuesOf(pick(rows, pick(indices, rowsWhere(indices, true)) as Int32Array));
  const options = new Array<unknown>(indices.length);
  for (let at = 0, next = 0; at < indices.length; at++)
    options[at] = indices[at] < 0 ? none : { _tag: "Some", value: found[next++] };
  return options;
}
