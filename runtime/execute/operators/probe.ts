import type { Probe, Route } from "../../../src/plan/plan.js";
import { barrier } from "../../comm/collectives.js";
import { type KeyedRows, Shuffle } from "../../containers/shuffle.js";
import { pick, valuesOf, type Vector, zip } from "../../wire/vector.js";
import type { Chain } from "../chain.js";
import type { Code } from "../code.js";
import type { Operator } from "../operator.js";
import { KeyedInlet } from "../stores/keyed-inlet.js";
import type { LookupStore } from "../stores/lookup.js";

const BATCH_ITEMS = 4096;
const none = { _tag: "None" };

/**
 * The streamed side of a join. Items are looked up in batches, here if every rank has the whole
 * table and otherwise at their key's owner, and the rest of the route runs there.
 */
export class Probing implements Operator {
  private readonly shuffle: Shuffle | undefined;
  private readonly inlet: KeyedInlet;
  private readonly next: Chain;
  /** The two rows of each match, with -1 for none. */
  private readonly streamed = new Int32Array(BATCH_ITEMS);
  private readonly held = new Int32Array(BATCH_ITEMS);

  constructor(
    private readonly op: Probe,
    private readonly store: LookupStore,
    chain: Chain,
    routes: readonly Route[],
  ) {
    const { comm } = chain.context;
    const shuffle = store.isWhole
      ? undefined
      : new Shuffle(comm, (rows) => this.match(rows), { relays: true });
    this.shuffle = shuffle;
    this.inlet = new KeyedInlet(
      op,
      () => shuffle?.batchRows ?? BATCH_ITEMS / 4,
      (rows) => (shuffle ? shuffle.send(rows) : this.match(rows)),
    );
    this.next = chain.branch(routes);
    this.next.begin({ index: comm.rank });
  }

  emit(code: Code, item: string): void {
    this.inlet.emit(code, item);
  }

  settle(): Promise<void> {
    return this.next.settle();
  }

  async close(): Promise<void> {
    this.inlet.close();
    if (this.shuffle) await barrier(this.next.context.comm);
    this.shuffle?.channel.close();
    await this.next.end();
    await this.next.close();
  }

  isFull(): boolean {
    return this.next.isFull();
  }

  private match({ keys, lanes: [items] }: KeyedRows): void {
    const { mode } = this.op;
    const { table, buckets } = this.store;
    const slots = table.slotsOf(keys, false);
    if (!buckets) {
      const kept = slots.map((_, at) => at).filter((at) => slots[at] >= 0 === (mode === "semi"));
      return this.next.push(pick(items, kept));
    }
    const { streamed, held } = this;
    const { order, starts } = buckets;
    // Where no key repeats, a key's slot is its row, and two cache misses are saved.
    const unique = order.length === table.size;
    let count = 0;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      const direct = unique || slot < 0;
      const end = direct ? slot + (slot >= 0 || mode === "left" ? 1 : 0) : starts[slot + 1];
      for (let found = direct ? slot : starts[slot]; found < end; found++) {
        streamed[count] = at;
        held[count] = direct ? slot : order[found];
        if (++count < BATCH_ITEMS) continue;
        this.pass(items, buckets.rows, count);
        if (this.next.relieve()) return;
        count = 0;
      }
    }
    this.pass(items, buckets.rows, count);
  }

  private pass(items: Vector, rows: Vector, count: number): void {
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
