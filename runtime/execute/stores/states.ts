import { ownerOf } from "../../containers/key-list.js";
import type { KeyedRows } from "../../containers/shuffle.js";
import type { Memory } from "../../spill/memory.js";
import type { Table } from "../../spill/overflow.js";
import { keysAt, type Sided, weighRows } from "../../spill/spread.js";
import { indicesFrom, valuesOf } from "../../wire/vector.js";
import type { Cell } from "../aggregators/cells.js";
import { weighTable } from "./grouping.js";
import { Partition } from "./partition.js";
import { SCAN_ITEMS } from "./store.js";

/** How rows that arrive are sorted, and how many of them may wait however small the tables are. */
export interface Layout {
  readonly rank: number;
  readonly size: number;
  readonly partitions: number;
  readonly waitingRows: number;
}

/** For rows in any order. */
export const ONE_TABLE: Layout = { rank: 0, size: 1, partitions: 1, waitingRows: 0 };

/**
 * The states of keys, merged from partial ones. One large table would miss the cache on every row.
 * So the keys are spread over small ones, rows arrive sorted by those, and they wait until there
 * are enough to work on one small table for a while.
 */
export class States implements Table {
  readonly partitions: Array<Partition | undefined>;
  private waitingRows = 0;
  private waitingBytes = 0;
  private keyCount = 0;
  private tableBytes = 0;
  /** Of the rows that were merged since the tables were last weighed. */
  private mergedBytes = 0;

  constructor(
    private readonly memory: Memory,
    private readonly cells: readonly Cell[],
    private readonly layout: Layout,
  ) {
    this.partitions = Array.from({ length: layout.partitions }, () => undefined);
  }

  get bytes(): number {
    return this.tableBytes + this.mergedBytes + this.waitingBytes;
  }

  add(rows: KeyedRows): void {
    const { keys } = rows;
    const { codes, length } = keys;
    const { rank, size, partitions } = this.layout;
    const lanes = rows.lanes.map(valuesOf);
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
    this.waitingBytes += weighRows(this.memory, { keys, lanes });
    // Objects would weigh on the heap while they waited.
    const mayWait = lanes.every(ArrayBuffer.isView) && this.waitingBytes < this.memory.limit / 16;
    if (!mayWait || this.waitingRows > Math.max(this.keyCount, this.layout.waitingRows)) {
      this.finish();
    }
  }

  finish(): void {
    const { memory } = this;
    const before = this.keyCount;
    this.keyCount = 0;
    for (const partition of this.partitions) {
      partition?.mergeWaiting();
      this.keyCount += partition?.table.size ?? 0;
    }
    // The tables cannot have grown by much more than this, so they need seldom be weighed.
    this.mergedBytes += 2 * this.waitingBytes + 24 * (this.keyCount - before);
    this.waitingRows = this.waitingBytes = 0;
    if (this.mergedBytes < memory.limit / 32) return;
    this.mergedBytes = this.tableBytes = 0;
    for (const partition of this.partitions) {
      if (!partition) continue;
      this.tableBytes += weighTable(memory, partition.table) + memory.weigh(...partition.states);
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
        yield [{ keys, lanes: states.map((lane) => lane.slice(from, to)) }, 0];
      }
    }
  }
}
