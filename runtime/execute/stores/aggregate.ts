import type { Into, Store } from "../../../src/plan/plan.js";
import { grown } from "../../containers/columns.js";
import { KeyTable } from "../../containers/key-table.js";
import { type KeyedRows, Shuffle } from "../../containers/shuffle.js";
import { type Lane, valuesOf, type Vector, zip } from "../../wire/vector.js";
import {
  type Aggregation,
  aggregationOf,
  identities,
  type NumberCell,
  type StateCell,
} from "../aggregators/cells.js";
import { blaming } from "../blame.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Combiner } from "./combiner.js";
import { cursorOver, type LocalStore, type OpenPart } from "./store.js";

/** What a key is taken to cost in a combiner. */
const KEY_BYTES = 32;

function mergeNumbers(
  { kind }: NumberCell,
  states: Float64Array,
  slots: Int32Array,
  partials: Float64Array,
): void {
  if (kind === "sum") {
    for (let at = 0; at < slots.length; at++) states[slots[at]] += partials[at];
  } else {
    const extreme = Math[kind];
    for (let at = 0; at < slots.length; at++)
      states[slots[at]] = extreme(states[slots[at]], partials[at]);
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

/** The states of the keys that this rank owns, merged from every rank's combiners. */
export class AggregateStore implements LocalStore {
  private readonly aggregation: Aggregation;
  private readonly table = new KeyTable();
  private readonly states: Array<Float64Array | unknown[]>;
  private readonly shuffle: Shuffle;

  constructor(
    private readonly context: Context,
    private readonly spec: Extract<Store, { kind: "aggregate" }>,
  ) {
    this.aggregation = aggregationOf(spec.aggregator);
    this.states = this.aggregation.cells.map((cell) =>
      cell.kind === "state" ? [] : new Float64Array(0),
    );
    this.shuffle = new Shuffle(context.comm, (rows) => this.merge(rows));
  }

  inlet(into: Into): Operator {
    const { comm, fast } = this.context;
    const capacity = Math.max(2, Math.floor(comm.budget / KEY_BYTES));
    return new Combiner(into, this.aggregation.cells, this.shuffle, capacity, fast);
  }

  seal(): void {
    this.shuffle.channel.close();
  }

  parts(): OpenPart[] {
    const { table, aggregation } = this;
    const read = (from: number, to: number): Vector => {
      const results = aggregation.read(
        this.states.map((states) => states.slice(from, to)),
        to - from,
      );
      return zip(
        this.spec.keysUnread ? new Int32Array(to - from) : table.keys.keysAt(from, to),
        results,
      );
    };
    return [{ index: this.context.comm.rank, cursor: cursorOver(table.size, read) }];
  }

  private merge({ keys, lanes }: KeyedRows): void {
    const slots = this.table.slotsOf(keys, true);
    this.aggregation.cells.forEach((cell, at) => {
      if (cell.kind === "state") {
        return blaming(cell.merger, () =>
          mergeStates(cell, this.states[at] as unknown[], slots, valuesOf(lanes[at])),
        );
      }
      let states = this.states[at] as Float64Array;
      if (states.length < this.table.size) {
        const { length } = states;
        this.states[at] = states = grown(states, this.table.size);
        if (cell.kind !== "sum") states.fill(identities[cell.kind], length);
      }
      mergeNumbers(cell, states, slots, lanes[at] as Float64Array);
    });
  }
}
