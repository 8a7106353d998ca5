import type { Into, Store } from "../../../src/plan/plan.js";
import { Overflow } from "../../spill/overflow.js";
import { between, type Vector, zip } from "../../wire/vector.js";
import { type Aggregation, aggregationOf } from "../aggregators/cells.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Combiner } from "./combiner.js";
import { CombiningShuffle } from "./combining-shuffle.js";
import { keysIn } from "./slot-finder.js";
import { layoutFor, ONE_TABLE, States } from "./states.js";
import { cursorOf, type LocalStore, type OpenPart, SCAN_ITEMS } from "./store.js";

/** A combiner is weighed again when rows of this size could have filled the room that it had. */
const LARGE_ROW_BYTES = 8192;
const FEWEST_UNWEIGHED = 1024;

/** The states of the keys that this rank owns, merged from every rank's combiners. */
export class AggregateStore implements LocalStore {
  private readonly aggregation: Aggregation;
  private readonly capacity: number;
  private readonly held: Overflow<States>;
  private readonly shuffle: CombiningShuffle;

  constructor(
    private readonly context: Context,
    private readonly spec: Extract<Store, { kind: "aggregate" }>,
  ) {
    const { comm, memory } = context;
    this.aggregation = aggregationOf(spec.aggregator);
    const layout = layoutFor(comm);
    this.capacity = layout.capacity;
    this.held = new Overflow(memory, new States(memory, this.aggregation.cells, layout));
    this.shuffle = new CombiningShuffle(context, this.aggregation.cells, layout, (rows) =>
      this.held.add(rows),
    );
  }

  inlet(into: Into): Operator {
    const { fast, memory } = this.context;
    const combiner = new Combiner(
      { ...into, keyNames: this.spec.keyNames },
      this.aggregation.cells,
      this.shuffle,
      this.capacity,
      fast,
    );
    let [weighedAt, interval] = [0, FEWEST_UNWEIGHED];
    // A combiner bounds how many keys it has, but not how large they and their states are.
    const settle = (): void => {
      if (Math.abs(combiner.rows - weighedAt) < interval) return;
      weighedAt = combiner.rows;
      const room = memory.limit / 4 - combiner.weigh(memory);
      interval = Math.max(FEWEST_UNWEIGHED, room / LARGE_ROW_BYTES);
      if (room < 0) combiner.close();
    };
    return Object.assign(combiner, { settle });
  }

  async seal(): Promise<void> {
    await this.shuffle.close();
    return this.held.seal(this.context.pace);
  }

  parts(): OpenPart[] {
    const { comm, memory, pace } = this.context;
    const batches = this.held.walk(pace, {
      fresh: () => new States(memory, this.aggregation.cells, ONE_TABLE),
      read: (states) => this.resultsIn(states),
    });
    return [{ index: comm.rank, cursor: cursorOf(batches) }];
  }

  free(): void {
    this.held.free();
  }

  private *resultsIn(all: States): Generator<Vector> {
    const unread = this.spec.keysUnread ? new Int32Array(SCAN_ITEMS) : undefined;
    for (const { keys: list, states } of all.merged()) {
      for (let from = 0; from < list.length; from += SCAN_ITEMS) {
        const to = Math.min(list.length, from + SCAN_ITEMS);
        const keys = unread?.subarray(0, to - from) ?? keysIn(list, from, to, this.spec.keyNames);
        const lanes = states.map((lane) => between(lane, from, to));
        yield zip(keys, this.aggregation.read(lanes, to - from));
      }
    }
  }
}
