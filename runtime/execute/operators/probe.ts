import type { Probe, Route } from "../../../src/plan/plan.js";
import { barrier } from "../../comm/collectives.js";
import { type KeyedRows, Shuffle } from "../../containers/shuffle.js";
import type { Chain } from "../chain.js";
import type { Code } from "../code.js";
import { type Operator, rowsOf } from "../operator.js";
import { KeyedInlet } from "../stores/keyed-inlet.js";
import type { LookupStore } from "../stores/lookup.js";

const BATCH_ITEMS = 1024;
const none = { _tag: "None" };

/**
 * The streamed side of a join. Items are looked up in batches, here if every rank has the whole
 * table and otherwise at their key's owner, and the rest of the route runs there.
 */
export class Probing implements Operator {
  private readonly shuffle: Shuffle | undefined;
  private readonly inlet: KeyedInlet;
  private readonly next: Chain;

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
      () => shuffle?.batchRows ?? BATCH_ITEMS,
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
    let streamed: unknown[] = [];
    let held: unknown[] = [];
    if (mode === "semi" || mode === "anti") {
      for (let at = 0; at < slots.length; at++) {
        if (slots[at] >= 0 === (mode === "semi")) streamed.push(items[at]);
      }
      return this.next.push(rowsOf(streamed.length, streamed));
    }
    const firsts = slots.map((slot) => buckets.first(slot));
    for (let at = 0; at < slots.length; at++) {
      if (firsts[at] < 0 && mode === "left") {
        streamed.push(items[at]);
        held.push(none);
      }
      for (let found = firsts[at]; found >= 0; found = buckets.after(found)) {
        const value = buckets.values[found];
        streamed.push(items[at]);
        if (held.push(mode === "left" ? { _tag: "Some", value } : value) <= BATCH_ITEMS) continue;
        this.pass(streamed, held);
        if (this.next.relieve()) return;
        [streamed, held] = [[], []];
      }
    }
    this.pass(streamed, held);
  }

  private pass(streamed: unknown[], held: unknown[]): void {
    this.next.push(rowsOf(held.length, ...(this.op.swapped ? [held, streamed] : [streamed, held])));
  }
}
