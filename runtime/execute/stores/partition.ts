import { grownWith, warm } from "../../containers/columns.js";
import type { KeyList } from "../../containers/key-list.js";
import { KeyTable } from "../../containers/key-table.js";
import { between, type Lane, Shaped, valuesOf, type Vector } from "../../wire/vector.js";
import { type Cell, identities, type NumberCell, type StateCell } from "../aggregators/cells.js";
import { blaming } from "../blame.js";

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
  from: number,
  count: number,
): void {
  for (let at = 0; at < count; at++) {
    const slot = slots[at];
    if (slot === states.length) states.push(partials[from + at]);
    else states[slot] = merge(states[slot] as never, partials[from + at] as never);
  }
}

let scratch = new Int32Array(256);

/** A share of the keys that a rank owns, and their states. */
export class Partition {
  readonly table = new KeyTable();
  readonly states: Array<Float64Array | unknown[]>;
  /** What has arrived and is not merged yet. */
  readonly waiting: Partials[] = [];

  constructor(private readonly cells: readonly Cell[]) {
    this.states = cells.map((cell) => (cell.kind === "state" ? [] : new Float64Array(0)));
  }

  mergeWaiting(): void {
    const rows = this.waiting.reduce((sum, { from, to }) => sum + to - from, 0);
    if (rows > 1024 + this.table.size / 4) {
      this.table.warm();
      for (const states of this.states) if (!Array.isArray(states)) warm(states);
    }
    for (const partials of this.waiting.splice(0)) this.merge(partials);
  }

  /** Forgets its keys, and merges these rows in the room that they leave. */
  refilledWith(rows: readonly Partials[]): this {
    this.cells.forEach((cell, at) => {
      if (cell.kind === "state") this.states[at] = [];
      else this.states[at].fill(identities[cell.kind], 0, this.table.size);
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
        const lane = lanes[at];
        const [partials, first] =
          lane instanceof Shaped ? [valuesOf(between(lane, from, to)), 0] : [lane as Lane, from];
        blaming(cell.merger, () =>
          mergeStates(cell, this.states[at] as unknown[], slots, partials, first, count),
        );
        continue;
      }
      let states = this.states[at] as Float64Array;
      if (states.length < table.size)
        this.states[at] = states = grownWith(states, table.size, identities[cell.kind]);
      mergeNumbers(cell, states, slots, lanes[at] as Float64Array, from, count);
    }
  }
}
