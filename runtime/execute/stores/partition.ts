import { grownWith, warm } from "../../containers/columns.js";
import type { KeyList } from "../../containers/key-list.js";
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

let scratch = new Int32Array(256);

/** A share of the keys that a rank owns, and their states. */
export class Partition {
  readonly table = new KeyTable();
  /** What has arrived and is not merged yet. */
  readonly waiting: Partials[] = [];
  private readonly own: Array<Float64Array | RecordStates | unknown[]>;

  constructor(private readonly cells: readonly Cell[]) {
    this.own = cells.map((cell) =>
      cell.kind === "state" ? (RecordStates.for(cell) ?? []) : new Float64Array(0),
    );
  }

  /** A lane for each cell, by slot. They may be longer than the table. */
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

  /** Forgets its keys, and merges these rows in the room that they leave. */
  refilledWith(rows: readonly Partials[]): this {
    this.cells.forEach((cell, at) => {
      const states = this.own[at];
      if (states instanceof Float64Array)
        states.fill(identities[(cell as NumberCell).kind], 0, this.table.size);
      else states.length = 0;
    });
    this.table.clear();
    for (const partials of rows) this.merge(partials);
    return this;
  }

  private merge({ keys, lanes, from, to }: Partials): void {
    const { cells, table } = this;
    const count = to - from;
    if (count > scratch.length) scratch = new Int32Array(count);
    const slots = table.slotsInto(scratch, keys, from, to, true);
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      if (cell.kind === "state") {
        blaming(cell.merger, () => this.mergeOthers(at, slots, lanes[at], from, count));
        continue;
      }
      let states = this.own[at] as Float64Array;
      if (states.length < table.size)
        this.own[at] = states = grownWith(states, table.size, identities[cell.kind]);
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
