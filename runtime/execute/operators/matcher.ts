import type { JoinMode } from "../../../src/flow.js";
import type { KeyedRows } from "../../containers/shuffle.js";
import { pick, valuesOf, type Vector, zip } from "../../wire/vector.js";
import type { Chain } from "../chain.js";
import type { Grouping } from "../stores/grouping.js";

export const BATCH_ITEMS = 4096;
const none = { _tag: "None" };

/** Held rows by key. */
export type Lookup = Pick<Grouping, "table" | "sides">;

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
      const kept = slots.map((_, at) => at).filter((at) => slots[at] >= 0 === (mode === "semi"));
      const found = pick(items, kept);
      const nones = (): unknown[] => new Array<unknown>(kept.length).fill(none);
      return this.next.push(mode === "left" ? zip(found, nones()) : found);
    }
    const { streamed, held } = this;
    const [{ rows, order, starts }] = sides;
    const keepsUnmatched = mode === "left" && !isPartial;
    // Where no key repeats, a key's slot is its row, and two cache misses are saved.
    const unique = order.length === table.size;
    let count = 0;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      const direct = unique || slot < 0;
      const end = direct ? slot + (slot >= 0 || keepsUnmatched ? 1 : 0) : starts[slot + 1];
      for (let found = direct ? slot : starts[slot]; found < end; found++) {
        streamed[count] = at;
        held[count] = direct ? slot : order[found];
        if (++count < BATCH_ITEMS) continue;
        this.pass(items, rows, count);
        if (this.next.relieve()) return;
        count = 0;
      }
    }
    this.pass(items, rows, count);
  }

  private pass(items: Vector, rows: Vector, count: number): void {
    if (count === 0) return;
    const streamed = pick(items, this.streamed.subarray(0, count));
    const indices = this.held.subarray(0, count);
    const held = this.op.mode === "left" ? optionsOf(rows, indices) : pick(rows, indices);
    this.next.push(this.op.swapped ? zip(held, streamed) : zip(streamed, held));
  }
}

function optionsOf(rows: Vector, indices: Int32Array): unknown[] {
  const found = valuesOf(
    pick(
      rows,
      indices.filter((row) => row >= 0),
    ),
  );
  let at = 0;
  return Array.from(indices, (row) => (row < 0 ? none : { _tag: "Some", value: found[at++] }));
}
