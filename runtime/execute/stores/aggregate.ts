import type { Into, Store } from "../../../src/plan/plan.js";
import { ownerOf } from "../../containers/key-list.js";
import { type KeyedRows, Shuffle } from "../../containers/shuffle.js";
import { valuesOf, type Vector, zip } from "../../wire/vector.js";
import { type Aggregation, aggregationOf } from "../aggregators/cells.js";
import type { Context } from "../context.js";
import type { Operator } from "../operator.js";
import { Combiner } from "./combiner.js";
import { Partition } from "./partition.js";
import { type LocalStore, type OpenPart, SCAN_ITEMS } from "./store.js";

/** What a key is taken to cost in a combiner. */
const KEY_BYTES = 32;
const PARTITIONS = 64;
/** Tables' worth of rows that may wait before any are merged. */
const WAITING_TABLES = 8;

/**
 * The states of the keys that this rank owns, merged from every rank's combiners. One large table
 * would miss the cache on every row. So the keys are spread over small ones, rows arrive sorted by
 * those, and they wait until there are enough to work on one small table for a while.
 */
export class AggregateStore implements LocalStore {
  private readonly aggregation: Aggregation;
  private readonly capacity: number;
  private readonly partitions: Array<Partition | undefined>;
  private readonly shuffle: Shuffle;
  private waitingRows = 0;
  private keyCount = 0;

  constructor(
    private readonly context: Context,
    private readonly spec: Extract<Store, { kind: "aggregate" }>,
  ) {
    const { comm } = context;
    this.aggregation = aggregationOf(spec.aggregator);
    this.capacity = Math.max(2, Math.floor(comm.budget / KEY_BYTES));
    const partitions = Math.min(PARTITIONS, 2 ** Math.ceil(Math.log2(1 + this.capacity / 1024)));
    this.partitions = Array.from({ length: partitions }, () => undefined);
    this.shuffle = new Shuffle(comm, (rows) => this.receive(rows), { partitions });
  }

  inlet(into: Into): Operator {
    return new Combiner(
      into,
      this.aggregation.cells,
      this.shuffle,
      this.capacity,
      this.context.fast,
    );
  }

  seal(): void {
    this.shuffle.channel.close();
    this.mergeWaiting();
  }

  parts(): OpenPart[] {
    const batches = this.batches();
    return [{ index: this.context.comm.rank, cursor: { next: () => batches.next().value } }];
  }

  private *batches(): Generator<Vector, undefined> {
    for (const { table, states } of this.partitions.filter(
      (partition) => partition !== undefined,
    )) {
      for (let from = 0; from < table.size; from += SCAN_ITEMS) {
        const to = Math.min(table.size, from + SCAN_ITEMS);
        const keys = this.spec.keysUnread ? new Int32Array(to - from) : table.keys.keysAt(from, to);
        yield zip(
          keys,
          this.aggregation.read(
            states.map((lane) => lane.slice(from, to)),
            to - from,
          ),
        );
      }
    }
  }

  private receive(rows: KeyedRows): void {
    const { keys } = rows;
    const { codes, length } = keys;
    const { rank, size } = this.context.comm;
    const count = this.partitions.length;
    const lanes = rows.lanes.map(valuesOf);
    for (let from = 0, to = 0; from < length; from = to) {
      const cell = ownerOf(codes[from], size * count);
      to = from + 1;
      for (let beyond = length; to < beyond;) {
        const middle = (to + beyond) >> 1;
        if (ownerOf(codes[middle], size * count) === cell) to = middle + 1;
        else beyond = middle;
      }
      const partition = (this.partitions[cell - rank * count] ??= new Partition(
        this.aggregation.cells,
      ));
      partition.waiting.push({ keys, lanes, from, to });
    }
    this.waitingRows += length;
    // Objects would weigh on the heap while they waited.
    const enough = lanes.every(ArrayBuffer.isView)
      ? Math.max(this.keyCount, WAITING_TABLES * this.capacity)
      : 0;
    if (this.waitingRows > enough) this.mergeWaiting();
  }

  private mergeWaiting(): void {
    this.waitingRows = this.keyCount = 0;
    for (const partition of this.partitions) {
      partition?.mergeWaiting();
      this.keyCount += partition?.table.size ?? 0;
    }
  }
}
