import type { Into, Store } from "../../../src/plan/plan.js";
import type { Buckets } from "../../containers/buckets.js";
import { KeyTable } from "../../containers/key-table.js";
import { Shuffle } from "../../containers/shuffle.js";
import { RunError } from "../../run-error.js";
import { heapLimit } from "../../spill/heap.js";
import { Overflow } from "../../spill/overflow.js";
import type { Bucket, Spread } from "../../spill/spread.js";
import { weighValues } from "../../spill/weigh.js";
import { arrayOf, indicesFrom, pick, type Vector, zip } from "../../wire/vector.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Grouping } from "./grouping.js";
import { KeyedInlet } from "./keyed-inlet.js";
import { cursorOf, type LocalStore, type OpenPart, SCAN_ITEMS } from "./store.js";

const GROUPS_A_BATCH = 256;
const VALUES_A_BATCH = 16_384;
/** What a value is taken to cost once it is built out of its columns. */
const BUILT_BYTES = 64;
/** A group of less is an array under any budget. */
const LEAST_STREAMED_BYTES = 2 ** 20;

/** The values of a group that is too large to build at once. It can be read any number of times. */
class StreamedGroup implements Iterable<unknown> {
  readonly #batches: () => Iterable<Vector>;

  constructor(
    readonly length: number,
    batches: () => Iterable<Vector>,
  ) {
    this.#batches = batches;
  }

  *[Symbol.iterator](): Iterator<unknown> {
    for (const batch of this.#batches()) yield* arrayOf(batch);
  }

  toArray(): unknown[] {
    const values: unknown[] = [];
    for (const batch of this.#batches()) {
      const some = arrayOf(batch);
      if ((weighValues(some) / (some.length || 1)) * this.length > heapLimit() / 3) {
        throw new RunError(
          "TOO_LARGE",
          `cogroup gives each key's items as arrays, and the ${this.length} items of one key do ` +
            "not fit in memory. Use a join or mapGroups, which stream a large group.",
        );
      }
      for (const value of some) values.push(value);
    }
    return values;
  }
}

function* batchesOf({ rows, order, starts }: Buckets, slot: number): Generator<Vector> {
  for (let from = starts[slot]; from < starts[slot + 1]; from += SCAN_ITEMS) {
    yield pick(rows, order.subarray(from, Math.min(starts[slot + 1], from + SCAN_ITEMS)));
  }
}

function arraysOf({ rows, order, starts }: Buckets, from: number, to: number): unknown[][] {
  const values = arrayOf(pick(rows, order.subarray(starts[from], starts[to])));
  const startOf = (at: number): number => starts[from + at] - starts[from];
  return Array.from({ length: to - from }, (_, at) => values.slice(startOf(at), startOf(at + 1)));
}

const paired = (keys: Vector, lists: Vector[]): Vector =>
  zip(keys, lists.length === 1 ? lists[0] : zip(...lists));

/** Every value of one or two flows, at its key's owner. */
export class GroupsStore implements LocalStore {
  private readonly held: Overflow<Grouping>;
  private readonly shuffle: Shuffle;
  private readonly mostBuiltBytes: number;

  constructor(
    private readonly context: Context,
    private readonly spec: Extract<Store, { kind: "groups" }>,
  ) {
    const { comm, memory } = context;
    this.held = new Overflow(memory, new Grouping(memory, spec.sides));
    this.shuffle = new Shuffle(comm, (rows, side) => this.held.add(rows, side));
    this.mostBuiltBytes = Math.max(LEAST_STREAMED_BYTES, Math.min(memory.room, 2 ** 28));
  }

  inlet(into: Into): Operator {
    const { shuffle } = this;
    return new KeyedInlet(
      into,
      () => shuffle.batchRows,
      (rows) => shuffle.send(rows, into.side),
    );
  }

  seal(): Promise<void> {
    this.shuffle.channel.close();
    return this.held.seal(this.context.pace);
  }

  parts(): OpenPart[] {
    const { comm, memory, pace } = this.context;
    const batches = this.held.walk(pace, {
      fresh: () => new Grouping(memory, this.spec.sides),
      read: (grouping) => this.groupsIn(grouping),
      instead: (spread, bucket) =>
        spread.fits(bucket) || bucket.weight <= LEAST_STREAMED_BYTES
          ? undefined
          : this.giantsIn(spread, bucket),
    });
    return [{ index: comm.rank, cursor: cursorOf(batches) }];
  }

  free(): void {
    this.held.free();
  }

  private *groupsIn({ table, sides }: Grouping): Generator<Vector> {
    const before = (slot: number): number => sides[0].starts[slot] + (sides[1]?.starts[slot] ?? 0);
    for (let from = 0, to; from < table.size; from = to) {
      const end = Math.min(table.size, from + GROUPS_A_BATCH);
      for (to = from + 1; to < end && before(to + 1) - before(from) <= VALUES_A_BATCH;) to++;
      const keys = table.keys.keysAt(from, to);
      const isLarge = (before(to) - before(from)) * BUILT_BYTES > this.mostBuiltBytes;
      const slot = from;
      const streamed = (side: Buckets): unknown[] => [
        this.valuesOf(side.starts[slot + 1] - side.starts[slot], () => batchesOf(side, slot)),
      ];
      yield paired(keys, sides.map(isLarge ? streamed : (side) => arraysOf(side, slot, to!)));
    }
  }

  /** The bucket has one key, but for any whose hash is the same by chance. */
  private async *giantsIn(spread: Spread, bucket: Bucket): AsyncGenerator<Vector> {
    const table = new KeyTable();
    const lengths = Array.from({ length: this.spec.sides }, (): number[] => []);
    for (const [{ keys }, side] of spread.read(bucket)) {
      for (const slot of table.slotsOf(keys, true))
        lengths[side][slot] = (lengths[side][slot] ?? 0) + 1;
      await this.context.pace();
    }
    function* batches(slot: number, wanted: number): Generator<Vector> {
      for (const [{ keys, lanes }] of spread.read(bucket, wanted)) {
        if (table.size === 1) yield lanes[0];
        else {
          const slots = table.slotsOf(keys, false);
          const own = indicesFrom(0, slots.length).filter((at) => slots[at] === slot);
          yield pick(lanes[0], own);
        }
      }
    }
    for (let slot = 0; slot < table.size; slot++) {
      const lists = lengths.map((bySlot, side) => [
        this.valuesOf(bySlot[slot] ?? 0, () => batches(slot, side)),
      ]);
      yield paired(table.keys.keysAt(slot, slot + 1), lists);
    }
  }

  private valuesOf(length: number, batches: () => Iterable<Vector>): Iterable<unknown> {
    const group = new StreamedGroup(length, batches);
    return this.spec.arrays ? group.toArray() : group;
  }
}
