import { grown, grownWith, warm } from "../../containers/columns.js";
import { integerSlots, MOST_AT_ONCE } from "../../containers/integer-slots.js";
import { KeyList } from "../../containers/key-list.js";
import { KeyTable } from "../../containers/key-table.js";
import { arrayOf, between, type Lane, valuesOf, type Vector } from "../../wire/vector.js";
import { type Cell, identities, type NumberCell, type StateCell } from "../aggregators/cells.js";
import { blaming } from "../blame.js";
import { RecordStates } from "./record-states.js";

/** Rows `from` to `to` of a message: keys, and a lane of partial states for each cell. */
export interface Partials {
  readonly keys: KeyList;
  readonly lanes: readonly Vector[];
  readonly from: number;
  readonly to: number;
}

/** Distinct keys, and a lane of states for each cell. A lane may be longer than the keys. */
export interface Merged {
  readonly keys: KeyList;
  readonly states: readonly Vector[];
}

function mergeNumbers(
  { kind }: NumberCell,
  states: Float64Array,
  slots: Int32Array,
  partials: Float64Array,
  from: number,
  count: number,
): void {
  if (kind === "sum") {
    for (let at = 0; at < count; at++) states[slots[at]] += partials[from + at];
  } else {
    const extreme = Math[kind];
    for (let at = 0; at < count; at++)
      states[slots[at]] = extreme(states[slots[at]], partials[from + at]);
  }
}

function mergeStates(
  { merge }: StateCell,
  states: unknown[],
  slots: Int32Array,
  partials: Lane,
): void {
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at];
    if (slot === states.length) states.push(partials[at]);
    else states[slot] = merge(states[slot] as never, partials[at] as never);
  }
}

const NO_INTEGERS: Int32Array = new Int32Array(0);
let scratch = new Int32Array(256);

/** A share of the keys that a rank owns, and their states. */
export class Partition implements Merged {
  readonly table = new KeyTable();
  /** What has arrived and is not merged yet. */
  readonly waiting: Partials[] = [];
  private readonly own: Array<Float64Array | RecordStates | unknown[]>;
  /** The keys of the latest refill with integers. */
  private integers = NO_INTEGERS;

  constructor(private readonly cells: readonly Cell[]) {
    this.own = cells.map((cell) =>
      cell.kind === "state" ? (RecordStates.for(cell) ?? []) : new Float64Array(0),
    );
  }

  get keys(): KeyList {
    return this.table.keys;
  }

  get states(): Vector[] {
    return this.own.map((states) => (states instanceof RecordStates ? states.all : states));
  }

  mergeWaiting(): void {
    const rows = this.waiting.reduce((sum, { from, to }) => sum + to - from, 0);
    if (rows > 1024 + this.table.size / 4) {
      this.table.warm();
      for (const states of this.own) if (states instanceof Float64Array) warm(states);
    }
    for (const partials of this.waiting.splice(0)) this.merge(partials);
  }

  /** Merges these rows in place of all that it had, and is fit for nothing but that afterwards. */
  refilledWith(rows: readonly Partials[]): Merged {
    const areIntegers = rows.every(({ keys }) => keys.offsets.length === 0);
    const keys = areIntegers ? this.refillWithIntegers(rows) : undefined;
    if (keys) return { keys, states: this.states };
    this.clear();
    for (const partials of rows) this.merge(partials);
    return this;
  }

  private clear(): void {
    this.cells.forEach((cell, at) => {
      const states = this.own[at];
      if (states instanceof Float64Array) states.fill(identities[(cell as NumberCell).kind]);
      else states.length = 0;
    });
    if (this.table.size > 0) this.table.clear();
  }

  /** Undefined if the keys prove too many. */
  private refillWithIntegers(rows: readonly Partials[]): KeyList | undefined {
    this.clear();
    const table = integerSlots();
    for (const { keys, lanes, from: first, to } of rows) {
      for (let from = first; from < to; from += MOST_AT_ONCE) {
        const count = Math.min(to - from, MOST_AT_ONCE);
        const slots = table.add(keys.codes.subarray(from, from + count));
        if (!slots) return undefined;
        this.mergeLanes(slots, table.size(), lanes, from, count);
      }
    }
    const keys = table.keys();
    if (this.integers.length < keys.length) this.integers = grown(this.integers, keys.length);
    this.integers.set(keys);
    return KeyList.ofIntegers(this.integers.subarray(0, keys.length));
  }

  private merge({ keys, lanes, from, to }: Partials): void {
    if (to - from > scratch.length) scratch = new Int32Array(to - from);
    const slots = this.table.slotsInto(scratch, keys, from, to, true);
    this.mergeLanes(slots, this.table.size, lanes, from, to - from);
  }

  private mergeLanes(
    slots: Int32Array,
    size: number,
    lanes: readonly Vector[],
    from: number,
    count: number,
  ): void {
    const { cells } = this;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      if (cell.kind === "state") {
        blaming(cell.merger, () => this.mergeOthers(at, slots, lanes[at], from, count));
        continue;
      }
      let states = this.own[at] as Float64Array;
      if (states.length < size)
        this.own[at] = states = grownWith(states, size, identities[cell.kind]);
      mergeNumbers(cell, states, slots, lanes[at] as Float64Array, from, count);
    }
  }

  private mergeOthers(
    at: number,
    slots: Int32Array,
    lane: Vector,
    from: number,
    count: number,
  ): void {
    const states = this.own[at];
    let done = 0;
    if (states instanceof RecordStates) {
      if ((done = states.merge(slots, lane, from, count)) === count) return;
      this.own[at] = arrayOf(states.all);
    }
    const partials = valuesOf(between(lane, from + done, from + count));
    mergeStates(
      this.cells[at] as StateCell,
      this.own[at] as unknown[],
      slots.subarray(done, count),
      partials,
    );
  }
}
