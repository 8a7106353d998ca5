// Sorts what one rank has of a range. What does not fit is cut into narrower ranges first.
import { compare } from "../../../../src/order.js";
import { placeTargets } from "../../../containers/columns.js";
import { Shelf, type Slip } from "../../../spill/shelf.js";
import { indicesFrom, mapLanes, pick, valuesOf, type Vector } from "../../../wire/vector.js";
import type { Parcel } from "../../../wire/wire.js";
import type { Context } from "../../context.js";
import { SCAN_ITEMS } from "../store.js";
import { columnsOf, type Comparison, orderBy } from "./columns.js";
import { boundsOf, type KeyOrder, Ranges, type Sample } from "./ranges.js";
import { dealer, joined, rowsOf, type SortRows } from "./rows.js";

/** Rows in the order of the flow. */
export interface Pile {
  readonly shelf: Shelf;
  readonly slips: Slip[];
  length: number;
  /** Whether all its keys are equal. */
  readonly isFlat: boolean;
}

/** Smaller ranges would stay in the cache, but cost more than that saves in pieces to pack and send. */
const RANGE_COST = 12 * 2 ** 20;
const MOST_COST = 64 * 2 ** 20;
const USUAL_MOST_RANGES = 256;
const MOST_RANGES = 1024;
/** Each piece has an entry in memory, even once it is on disk. */
const LEAST_PIECE_BYTES = 16 * 1024;
const SAMPLED_PIECES = 64;
const SAMPLES_A_RANGE = 16;

/** The memory that it takes to sort rows that are stored in `weight` bytes. */
export const costOf = (weight: number, length: number): number => 3 * weight + 32 * length;

export const weightOf = (slips: readonly Slip[]): number =>
  slips.reduce((sum, { weight }) => sum + weight, 0);

export const comparing = (compare: Comparison): KeyOrder => ({
  compare,
  columns: (keys) => [{ kind: "other", values: valuesOf(keys), compare }],
});

const withStrings = (items: Vector): Vector => mapLanes(items, items.length, valuesOf);

export class Sorter {
  /** For ties, unless they stay as they came. */
  private readonly byItems: Sorter | undefined;

  constructor(
    private readonly context: Context,
    readonly order: KeyOrder,
    stable: boolean,
    private readonly keysAreItems = false,
  ) {
    if (stable) return;
    const columns = (items: Vector): ReturnType<typeof columnsOf> => columnsOf(items, false);
    const ofItems = context.fast ? { compare, columns } : comparing(compare);
    this.byItems = new Sorter(context, ofItems, true, true);
  }

  /** More ranges sort faster and fit more surely, but cut each batch into smaller pieces. */
  rangesFor(cost: number): number {
    const { room, batchBytes } = this.context.memory;
    const wanted = Math.max(Math.min(cost / RANGE_COST, USUAL_MOST_RANGES), cost / room);
    return Math.ceil(Math.min(wanted, MOST_RANGES, Math.max(4, batchBytes / LEAST_PIECE_BYTES)));
  }

  /** Cuts consecutive parcels by range, a batch at a time. */
  async distribute(
    slips: readonly Slip[],
    read: (slip: Slip) => Parcel,
    ranges: Ranges,
    take: (range: number, piece: Parcel, length: number) => void,
  ): Promise<void> {
    const { comm, memory, pace } = this.context;
    for (let next = 0; next < slips.length;) {
      const batch: SortRows[] = [];
      const shelved = slips[next].extent !== undefined;
      let weight = 0;
      do {
        weight += slips[next].weight;
        batch.push(this.open(read(slips[next++])));
      } while (next < slips.length && weight < memory.batchBytes);
      const rows = joined(batch.splice(0));
      const places = ranges.of(rows.keys);
      const starts = placeTargets(places, ranges.count);
      const lanesBetween = dealer(rows, places);
      for (let range = 0; range < ranges.count; range++) {
        const [from, to] = [starts[range], starts[range + 1]];
        if (to > from) take(range, comm.wire.seal(lanesBetween(from, to)), to - from);
      }
      if (shelved) memory.dropped(weight);
      await pace();
    }
  }

  async *sorted(pile: Pile, mayDivide = true): AsyncGenerator<Vector> {
    const { shelf, slips, length } = pile;
    if (length === 0) return;
    if (pile.isFlat) {
      if (this.byItems) return yield* this.byItems.sorted({ ...pile, isFlat: false });
      for (const slip of slips) yield withStrings(this.open(shelf.get(slip)).items);
      return;
    }
    const { memory } = this.context;
    const cost = costOf(weightOf(slips), length);
    if (mayDivide && length > 4 && cost > Math.min(1.5 * memory.room, MOST_COST)) {
      return yield* this.divided(pile, cost);
    }
    const release = memory.reserve(cost);
    try {
      const { items, keys } = joined(slips.map((slip) => this.open(shelf.get(slip))));
      const ties = this.byItems?.order.columns(items) ?? [];
      const order = orderBy(length, [...this.order.columns(keys), ...ties]);
      for (let from = 0; from < length; from += SCAN_ITEMS) {
        yield withStrings(pick(items, order.subarray(from, from + SCAN_ITEMS)));
      }
    } finally {
      release();
    }
  }

  private async *divided(pile: Pile, cost: number): AsyncGenerator<Vector> {
    const count = Math.max(4, this.rangesFor(cost));
    const samples = this.samplesOf(pile, count * SAMPLES_A_RANGE);
    const ranges = new Ranges(boundsOf(samples, count, this.order.compare), this.order);
    const shelf = new Shelf(this.context.memory);
    try {
      const piles = Array.from({ length: ranges.count }, (_, range): Pile => ({
        shelf,
        slips: [],
        length: 0,
        isFlat: ranges.isFlat(range),
      }));
      const read = (slip: Slip): Parcel => pile.shelf.get(slip);
      await this.distribute(pile.slips, read, ranges, (range, piece, length) => {
        piles[range].slips.push(shelf.put(piece));
        piles[range].length += length;
      });
      // Only an Ord that contradicts itself can leave all in one range that is not flat.
      for (const part of piles) yield* this.sorted(part, part.length < pile.length);
    } finally {
      shelf.free();
    }
  }

  private samplesOf({ shelf, slips }: Pile, wanted: number): Sample[] {
    const step = Math.ceil(slips.length / SAMPLED_PIECES);
    const chosen = slips.filter((_, at) => at % step === 0);
    return chosen.flatMap((slip) => {
      const { keys } = this.open(shelf.get(slip));
      const count = Math.min(keys.length, Math.ceil(wanted / chosen.length));
      const indices = indicesFrom(0, count).map((at) => ((at + 0.5) * keys.length) / count);
      const weight = keys.length / count;
      return Array.from(valuesOf(pick(keys, indices)), (key) => ({ key: detached(key), weight }));
    });
  }

  private open(parcel: Parcel): SortRows {
    const rows = rowsOf(this.context.comm.wire.openColumns(parcel, true));
    return this.keysAreItems ? { items: rows.items, keys: rows.items } : rows;
  }
}

/** A string that was cut from a longer one would keep all of that alive. */
export const detached = (key: unknown): unknown =>
  typeof key === "string" ? structuredClone(key) : key;
