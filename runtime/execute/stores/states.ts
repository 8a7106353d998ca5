import { ownerOf } from "../../containers/owners.js";
import type { Comm } from "../../comm/comm.js";
import type { KeyedRows } from "../../containers/shuffle.js";
import type { Memory } from "../../spill/memory.js";
import type { Table } from "../../spill/overflow.js";
import { keysAt, type Sided, weighRows } from "../../spill/spread.js";
import { copyOf, indicesFrom, isNumeric } from "../../wire/vector.js";
import type { Cell } from "../aggregators/cells.js";
import { weighTable } from "./grouping.js";
import { type Merged, Partition } from "./partition.js";
import { SCAN_ITEMS } from "./store.js";

/** How rows that arrive are sorted, and how many of them may wait however small the tables are. */
export interface Layout {
  readonly rank: number;
  readonly size: number;
  readonly partitions: number;
  readonly waitingRows: number;
}

/** What a key is taken to cost in a combiner. */
const KEY_BYTES = 32;
const PARTITIONS = 64;
/** Combiners' worth of rows that may wait before any are merged. */
const WAITING_TABLES = 8;

/** With the number of keys that a combiner may hold. */
export function layoutFor({ rank, size, budget }: Comm): Layout & { readonly capacity: number } {
  const capacity = Math.max(2, Math.floor(budget / KEY_BYTES));
  const partitions = Math.min(PARTITIONS, 2 ** Math.ceil(Math.log2(1 + capacity / 1024)));
  return { rank, size, partitions, capacity, waitingRows: WAITING_TABLES * capacity };
}

/** For rows in any order. */
export const ONE_TABLE: Layout = { rank: 0, size: 1, partitions: 1, waitingRows: 0 };

/**
 * The states of keys, merged from partial ones. One large table would miss the cache on every row,
 * so the keys are spread over small ones, and rows arrive sorted by those. Rows wait for as long as
 * they take less room than their tables would. If that lasts until they are read, one table serves
 * each partition in turn, and stays in the cache.
 */
export class States implements Table {
  private readonly partitions: Array<Partition | undefined>;
  private waitingRows = 0;
  private waitingBytes = 0;
  /** When to ask again whether they should wait. */
  private nextLook: number;
  private keyCount = 0;
  private tableBytes = 0;
  /** Of the rows that were merged since the tables were last weighed. */
  private mergedBytes = 0;
  private wasRead = false;

  constructor(
    private readonly memory: Memory,
    private readonly cells: readonly Cell[],
    private readonly layout: Layout,
  ) {
    this.partitions = Array.from({ length: layout.partitions }, () => undefined);
    this.nextLook = layout.waitingRows;
  }

  get bytes(): number {
    return this.tableBytes + this.mergedBytes + this.waitingBytes;
  }

  add(rows: KeyedRows): void {
    const { keys, lanes } = rows;
    const { codes, length } = keys;
    const { rank, size, partitions } = this.layout;
    for (let from = 0, to: number; from < length; from = to) {
      const cell = ownerOf(codes[from], size * partitions);
      to = from + 1;
      for (let beyond = length; to < beyond;) {
        const middle = (to + beyond) >> 1;
        if (ownerOf(codes[middle], size * partitions) === cell) to = middle + 1;
        else beyond = middle;
      }
      const partition = (this.partitions[cell - rank * partitions] ??= new Partition(this.cells));
      partition.waiting.push({ keys, lanes, from, to });
    }
    this.waitingRows += length;
    this.waitingBytes += weighRows(this.memory, rows);
    // Objects would weigh on the heap while they waited.
    const mayWait = lanes.every(isNumeric) && this.waitingBytes < this.memory.limit / 16;
    if (mayWait && this.waitingRows <= this.nextLook) return;
    if (mayWait && this.waitingBytes < this.foreseenBytes())
      this.nextLook = 1.25 * this.waitingRows;
    else this.mergeAll();
  }

  /** Each partition with all its rows merged. It holds until the next is asked for. */
  *merged(): Generator<Merged> {
    // What is read again, as in a loop, is worth keeping.
    if (this.wasRead && this.waitingRows > 0 && this.foreseenBytes() < this.memory.limit / 8)
      this.mergeAll();
    this.wasRead = true;
    const shared = new Partition(this.cells);
    for (const partition of this.inUse()) {
      if (partition.table.size > 0) partition.mergeWaiting();
      yield partition.table.size > 0 ? partition : shared.refilledWith(partition.waiting);
    }
  }

  *drain(): Generator<Sided> {
    for (let at = 0; at < this.partitions.length; at++) {
      const partition = this.partitions[at];
      if (!partition) continue;
      this.partitions[at] = undefined;
      partition.mergeWaiting();
      const { table, states } = partition;
      for (let from = 0; from < table.size; from += SCAN_ITEMS) {
        const to = Math.min(table.size, from + SCAN_ITEMS);
        const keys = keysAt(table.keys, indicesFrom(from, to));
        yield [{ keys, lanes: states.map((lane) => copyOf(lane, from, to)) }, 0];
      }
    }
  }

  private inUse(): Partition[] {
    return this.partitions.filter((partition) => partition !== undefined);
  }

  private weigh({ table, states }: Partition): number {
    return weighTable(this.memory, table) + this.memory.weigh(...states);
  }

  /** What the tables would take with every row merged, to judge by one of them. */
  private foreseenBytes(): number {
    const all = this.inUse();
    all[0].mergeWaiting();
    return this.weigh(all[0]) * all.length;
  }

  private mergeAll(): void {
    const all = this.inUse();
    const before = this.keyCount;
    for (const partition of all) partition.mergeWaiting();
    this.keyCount = all.reduce((sum, { table }) => sum + table.size, 0);
    // The tables cannot have grown by much more than this, so they need seldom be weighed.
    this.mergedBytes += 2 * this.waitingBytes + 24 * (this.keyCount - before);
    this.waitingRows = this.waitingBytes = 0;
    this.nextLook = Math.max(this.keyCount, this.layout.waitingRows);
    if (this.mergedBytes < this.memory.limit / 32) return;
    this.mergedBytes = 0;
    this.tableBytes = all.reduce((sum, partition) => sum + this.weigh(partition), 0);
  }
}
