import { compare, compareDescending } from "../../../src/order.js";
import type { Into, Store } from "../../../src/plan/plan.js";
import { allGather, allReduce, barrier, broadcast, gather } from "../../comm/collectives.js";
import { Shelf, type Slip } from "../../spill/shelf.js";
import { between, valuesOf, type Vector } from "../../wire/vector.js";
import type { Parcel } from "../../wire/wire.js";
import { blame } from "../blame.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Chunker, inFlowOrder } from "./chunker.js";
import { Bar, MOST_BARRED } from "./sorting/bar.js";
import { columnsOf, type Comparison } from "./sorting/columns.js";
import { type Bound, boundsOf, type KeyOrder, Ranges } from "./sorting/ranges.js";
import { lanesOf } from "./sorting/rows.js";
import { comparing, costOf, detached, type Pile, Sorter, weightOf } from "./sorting/sorter.js";
import { cursorOf, type LocalStore, type OpenPart } from "./store.js";

type Spec = Extract<Store, { kind: "sort" }>;

const SAMPLES_IN_ALL = 8192;
const LEAST_SAMPLES = 64;

function keyOrderOf({ order: { ord, descending } }: Spec, fast: boolean): KeyOrder {
  if (ord) {
    const own = ord.code as { compare: Comparison };
    return comparing((a, b) => {
      try {
        return own.compare(a, b);
      } catch (error) {
        throw blame(error, ord);
      }
    });
  }
  const byKey = descending ? compareDescending : compare;
  return fast
    ? { compare: byKey, columns: (keys) => columnsOf(keys, descending) }
    : comparing(byKey);
}

/**
 * A sample sort. Ranks agree on many narrow ranges of keys, each rank gets a run of them, and a
 * range is sorted when it is read. So the rows are held once, packed, in memory or on disk.
 */
export class SortStore implements LocalStore {
  private readonly sorter: Sorter;
  /** Rows as they came, by the tag of their part. */
  private readonly unsorted = new Map<number, Slip[]>();
  private readonly intake: Shelf;
  private readonly shelf: Shelf;
  private length = 0;
  /** Every `stride`th key. The stride doubles whenever there are too many. */
  private samples: unknown[] = [];
  private stride = 1;
  private skip = 0;
  private piles: Pile[] = [];
  private start = 0;

  constructor(
    private readonly context: Context,
    private readonly spec: Spec,
  ) {
    this.sorter = new Sorter(context, keyOrderOf(spec, context.fast), spec.stable);
    this.intake = new Shelf(context.memory);
    this.shelf = new Shelf(context.memory);
  }

  inlet(into: Into): Operator {
    const chunker = new Chunker(this.context.comm, into, ({ tag, length, parcel }, keys) => {
      const slip = this.intake.put(parcel);
      if (!this.unsorted.get(tag)?.push(slip)) this.unsorted.set(tag, [slip]);
      this.length += length;
      this.sample(keys, slip.weight / length);
    });
    chunker.keyedLanes = (items, keys) => lanesOf({ items, keys });
    const { limit = Infinity, stable, order } = this.spec;
    if (limit > MOST_BARRED) return chunker;
    const bar = new Bar(limit, this.sorter.order.compare, stable);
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
    const { comm } = this.context;
    const slips = [...this.unsorted].sort(([a], [b]) => a - b).flatMap(([, own]) => own);
    const own = costOf(weightOf(slips), this.length);
    const wanted = this.sorter.rangesFor(await allReduce(comm, own, (a, b) => a + b));
    if (comm.size === 1 && wanted <= 1) {
      this.piles = [{ shelf: this.intake, slips, length: this.length, isFlat: false }];
      return;
    }
    await this.exchange(await this.agreeOnBounds(comm.size * Math.ceil(wanted / comm.size)));
    this.intake.free();
  }

  parts(): OpenPart[] {
    return [{ index: this.context.comm.rank, start: this.start, cursor: cursorOf(this.batches()) }];
  }

  free(): void {
    this.intake.free();
    this.shelf.free();
  }

  private async *batches(): AsyncGenerator<Vector> {
    for (const pile of this.piles) yield* this.sorter.sorted(pile);
  }

  private sample(keys: Vector, rowBytes: number): void {
    const { comm, memory } = this.context;
    const fitting = Math.min(SAMPLES_IN_ALL, memory.room / rowBytes) / comm.size;
    const most = Math.max(LEAST_SAMPLES, fitting);
    for (; this.skip < keys.length; this.skip += this.stride) {
      const key = valuesOf(between(keys, this.skip, this.skip + 1))[0];
      if (this.samples.push(detached(key)) <= most) continue;
      this.samples = this.samples.filter((_, at) => at % 2 === 0);
      this.stride *= 2;
    }
    this.skip -= keys.length;
  }

  private async agreeOnBounds(count: number): Promise<Bound[]> {
    const { comm } = this.context;
    const own = this.samples.splice(0).map((key) => ({ key, weight: this.stride }));
    const samples = await gather(comm, own);
    return broadcast(comm, () => boundsOf(samples, count, this.sorter.order.compare));
  }

  private async exchange(bounds: readonly Bound[]): Promise<void> {
    const { shelf, intake, sorter } = this;
    const { comm } = this.context;
    const ranges = new Ranges(bounds, sorter.order);
    const { count } = ranges;
    const ownerOf = (range: number): number =>
      Math.min(comm.size - 1, Math.floor((bounds[range]?.middle ?? 1) * comm.size));
    // A message's tag has to hold its range too, so parts are numbered without gaps.
    const tags = (await allGather(comm, [...this.unsorted.keys()])).sort((a, b) => a - b);
    const ordinals = new Map(tags.map((tag, ordinal) => [tag, ordinal]));
    const arrived = new Map<number, Array<{ tag: number; slip: Slip }>>();
    const channel = comm.open((parcel, tag) => {
      const piece = { tag, slip: shelf.put(parcel) };
      if (!arrived.get(tag % count)?.push(piece)) arrived.set(tag % count, [piece]);
    });
    const sent = new Array<number>(count).fill(0);
    const read = (slip: Slip): Parcel => intake.take(slip);
    for (const [tag, slips] of this.unsorted) {
      await sorter.distribute(slips, read, ranges, (range, piece, length) => {
        sent[range] += length;
        channel.send(ownerOf(range), piece, ordinals.get(tag)! * count + range);
      });
    }
    this.unsorted.clear();
    await barrier(comm);
    channel.close();
    const lengths = await allReduce(comm, sent, (a, b) => a.map((length, at) => length + b[at]));
    lengths.forEach((length, range) => {
      if (ownerOf(range) < comm.rank) this.start += length;
      if (ownerOf(range) !== comm.rank) return;
      const slips = inFlowOrder(arrived.get(range) ?? []).map(({ slip }) => slip);
      this.piles.push({ shelf, slips, length, isFlat: ranges.isFlat(range) });
    });
  }
}
