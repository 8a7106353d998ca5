import { compare, compareDescending } from "../../../src/order.js";
import type { Into, Store } from "../../../src/plan/plan.js";
import { allGather, barrier, broadcast, gather } from "../../comm/collectives.js";
import type { Comm } from "../../comm/comm.js";
import { groupIndices } from "../../containers/columns.js";
import { concat } from "../../containers/concat.js";
import { type Comparison, numericOrder, sortedOrder } from "../../containers/sorted-order.js";
import { type Lane, pick, pickIntegers, valuesOf, type Vector } from "../../wire/vector.js";
import type { Parcel } from "../../wire/wire.js";
import { blaming } from "../blame.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Chunker, inFlowOrder } from "./chunker.js";
import { cursorOver, type LocalStore, type OpenPart } from "./store.js";

const MAX_SAMPLES = 512;

type Tagged = { readonly tag: number; readonly parcel: Parcel };

/** Turns away keys that cannot be among the first `limit`, given the keys before them. */
class Bar {
  private readonly keys: unknown[] = [];
  private last: { key: unknown } | undefined;

  constructor(
    private readonly limit: number,
    private readonly compareKeys: Comparison,
    private readonly tiesLose: boolean,
  ) {}

  admits(key: unknown): boolean {
    const { keys, last, limit } = this;
    const order = last ? this.compareKeys(key, last.key) : -1;
    if (order > 0 || (order === 0 && this.tiesLose)) return false;
    if (keys.push(key) <= 2 * limit) return true;
    const sorted = pick(keys, sortedOrder(keys, this.compareKeys)) as unknown[];
    keys.length = 0;
    for (let at = 0; at < limit; at++) keys.push(sorted[at]);
    this.last = { key: keys.at(-1) };
    return true;
  }
}

/** A sample sort: ranks agree on ranges of keys, and rank `r` gets and sorts range `r`. */
export class SortStore implements LocalStore {
  private readonly comm: Comm;
  private readonly compareKeys: Comparison;
  private readonly chunks: Tagged[] = [];
  /** Every `stride`th key. The stride doubles whenever there are too many. */
  private samples: unknown[] = [];
  private stride = 1;
  private skip = 0;
  private items: Vector = [];
  private order: Int32Array = new Int32Array(0);
  private start = 0;

  constructor(
    private readonly context: Context,
    private readonly spec: Extract<Store, { kind: "sort" }>,
  ) {
    this.comm = context.comm;
    const ord = spec.order.ord?.code as { compare: Comparison } | undefined;
    this.compareKeys = ord
      ? (a, b) => ord.compare(a, b)
      : spec.order.descending
        ? compareDescending
        : compare;
  }

  inlet(into: Into): Operator {
    const chunker = new Chunker(this.comm, into, (chunk, keys) => {
      this.chunks.push(chunk);
      for (; this.skip < keys.length; this.skip += this.stride) {
        if (this.samples.push(keys[this.skip]) <= MAX_SAMPLES) continue;
        this.samples = this.samples.filter((_, at) => at % 2 === 0);
        this.stride *= 2;
      }
      this.skip -= keys.length;
    });
    const { limit, stable, order } = this.spec;
    if (limit === undefined) return chunker;
    const bar = new Bar(limit, this.compareKeys, stable);
    return {
      begin: (part) => chunker.begin(part),
      end: () => chunker.end(),
      emit(code, item) {
        const key = code.call(into.key!, item);
        if (order.ord) code.enter(order.ord);
        code.block(`if (${code.bind("bar", bar)}.admits(${key}))`, () =>
          chunker.emitKeyed(code, item, key),
        );
      },
    };
  }

  async seal(): Promise<void> {
    const { comm } = this;
    const own = comm.size > 1 ? await this.exchange(await this.splitters()) : this.chunks;
    const lanes = inFlowOrder(own.splice(0)).map(({ parcel }) => comm.wire.openColumns(parcel));
    this.items = concat(lanes.map(([items]) => items));
    const keys = valuesOf(concat(lanes.splice(0).map(([, keys]) => keys)));
    this.order = blaming(this.spec.order.ord, () => this.sort(keys));
    const counts = await allGather(comm, [keys.length]);
    this.start = counts.slice(0, comm.rank).reduce((sum, count) => sum + count, 0);
  }

  parts(): OpenPart[] {
    const { items, order, start } = this;
    const cursor = cursorOver(order.length, (from, to) => pick(items, order.subarray(from, to)));
    return [{ index: this.comm.rank, start, cursor }];
  }

  private sort(keys: Lane): Int32Array {
    const { compareKeys, items } = this;
    const { order: how, stable } = this.spec;
    const byNumber = this.context.fast && !how.ord ? numericOrder(keys, how.descending) : undefined;
    const order = byNumber ?? sortedOrder(keys, compareKeys);
    for (let from = 0, to = 1; !stable && from < order.length; from = to++) {
      while (to < order.length && compareKeys(keys[order[from]], keys[order[to]]) === 0) to++;
      if (to - from === 1) continue;
      const tied = order.subarray(from, to);
      tied.set(pickIntegers(tied, sortedOrder(valuesOf(pick(items, tied)), compare)));
    }
    return order;
  }

  /** The greatest key of each range but the last. */
  private async splitters(): Promise<unknown[]> {
    const { comm } = this;
    const samples = await gather(
      comm,
      this.samples.map((key) => ({ key, weight: this.stride })),
    );
    return broadcast(comm, () => {
      blaming(this.spec.order.ord, () => samples.sort((a, b) => this.compareKeys(a.key, b.key)));
      const share = samples.reduce((sum, { weight }) => sum + weight, 0) / comm.size;
      const splitters: unknown[] = [];
      let passed = 0;
      for (const { key, weight } of samples) {
        passed += weight;
        while (splitters.length < comm.size - 1 && passed >= share * (splitters.length + 1))
          splitters.push(key);
      }
      return splitters;
    });
  }

  private async exchange(splitters: readonly unknown[]): Promise<Tagged[]> {
    const { comm, compareKeys } = this;
    const arrived: Tagged[] = [];
    const channel = comm.open((parcel, tag) => arrived.push({ tag, parcel }));
    const rangeOf = (key: unknown): number => {
      let [low, high] = [0, splitters.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (compareKeys(key, splitters[middle]) <= 0) high = middle;
        else low = middle + 1;
      }
      return low;
    };
    this.chunks.reverse();
    for (let chunk; (chunk = this.chunks.pop()); await comm.pace()) {
      const lanes = comm.wire.openColumns(chunk.parcel);
      const keys = valuesOf(lanes[1]);
      const ranges = new Int32Array(keys.length);
      blaming(this.spec.order.ord, () => {
        for (let at = 0; at < keys.length; at++) ranges[at] = rangeOf(keys[at]);
      });
      const { order, starts } = groupIndices(ranges, comm.size);
      for (let to = 0; to < comm.size; to++) {
        const indices = order.subarray(starts[to], starts[to + 1]);
        if (indices.length > 0)
          channel.send(to, comm.wire.seal(lanes.map((lane) => pick(lane, indices))), chunk.tag);
      }
    }
    await barrier(comm);
    channel.close();
    return arrived;
  }
}
