// Keyed rows on disk, in buckets by the hash of their keys. A bucket that is too large to load is
// spread again under another hash, until it fits or all its keys have one code.
import { groupIndices } from "../containers/columns.js";
import { concat } from "../containers/concat.js";
import { KEY_LANES, KeyList } from "../containers/key-list.js";
import type { KeyedRows } from "../containers/shuffle.js";
import { mix } from "../random.js";
import { pick, valuesOf, type Vector } from "../wire/vector.js";
import type { Memory } from "./memory.js";
import type { Extent, ParcelFile } from "./parcel-file.js";

/** Rows, and which of a store's inputs they came from. */
export type Sided = readonly [rows: KeyedRows, side: number];

/** Gives a promise when long work should let the rank do other things. */
export type Pace = () => Promise<void> | undefined;

export class Bucket {
  readonly pieces: Array<Extent & { readonly side: number }> = [];
  /** What a table of its rows would take, if no key repeated. */
  weight = 0;
  code = 0;
  /** Whether its keys have more than one code, so that another hash can part them. */
  isMixed = false;
  divided: Spread | undefined;
}

/** A table's own share of each row: its cell, its slot and its place in the order. */
const TABLE_ROW_BYTES = 24;
const LEAST_PIECE_BYTES = 16 * 1024;

/** A list may be longer than its keys, or share the units of a longer one. */
export function weighKeys(memory: Memory, keys: KeyList): number {
  const units = keys.startOf(keys.length) - keys.startOf(0);
  if (units === 0) return 4 * keys.length;
  return 8 * keys.length + 2 * units + memory.weigh(keys.originals);
}

export const weighRows = (memory: Memory, { keys, lanes }: KeyedRows): number =>
  weighKeys(memory, keys) + memory.weigh(...lanes);

/** A copy of the chosen keys. */
export const keysAt = (keys: KeyList, indices: Int32Array): KeyList =>
  KeyList.fromLanes(keys.toLanes(indices).map(valuesOf));

function joined(batches: readonly KeyedRows[]): KeyedRows {
  if (batches.length === 1) return batches[0];
  const lists = batches.map(({ keys }) => keys);
  const lanes = batches[0].lanes.map((_, at) => concat(batches.map(({ lanes }) => lanes[at])));
  if (lists.every(({ offsets }) => offsets.length === 0)) {
    const codes = concat(lists.map(({ codes, length }) => codes.subarray(0, length)));
    return { keys: KeyList.ofIntegers(codes as Int32Array), lanes };
  }
  const keys = new KeyList();
  for (const list of lists) for (let at = 0; at < list.length; at++) keys.addFrom(list, at);
  return { keys, lanes };
}

export class Spread {
  readonly buckets: readonly Bucket[];
  /** Of rows that are not on disk yet. */
  bytes = 0;
  private staged: KeyedRows[] = [];
  private side = 0;
  private readonly bits: number;

  /** Spreads of one `memory` and one `level` put a key in the same bucket. */
  constructor(
    private readonly memory: Memory,
    private readonly disk: ParcelFile,
    private readonly level = 0,
  ) {
    const fitting = Math.floor(Math.log2(memory.batchBytes / LEAST_PIECE_BYTES));
    this.bits = Math.max(3, Math.min(level === 0 ? 7 : 4, fitting));
    this.buckets = Array.from({ length: 1 << this.bits }, () => new Bucket());
  }

  /** The rows are given up, and no lane may be longer than the keys. */
  add(rows: KeyedRows, side: number): void {
    if (rows.keys.length === 0) return;
    if (side !== this.side) this.flush();
    this.side = side;
    this.staged.push(rows);
    this.bytes += weighRows(this.memory, rows);
    if (this.bytes >= this.memory.batchBytes / 2) this.flush();
  }

  flush(): void {
    if (this.staged.length === 0) return;
    const { keys, lanes } = joined(this.staged.splice(0));
    const { codes, length } = keys;
    const targets = new Int32Array(length);
    for (let at = 0; at < length; at++) targets[at] = this.placeOf(codes[at]);
    const { order, starts } = groupIndices(targets, this.buckets.length);
    this.buckets.forEach((bucket, at) => {
      const indices = order.subarray(starts[at], starts[at + 1]);
      if (indices.length === 0) return;
      const piece = [...keys.toLanes(indices), ...lanes.map((lane) => pick(lane, indices))];
      this.write(bucket, piece, (this.bytes * indices.length) / length);
    });
    this.memory.dropped(this.bytes);
    this.bytes = 0;
  }

  *read({ pieces }: Bucket, onlySide?: number): Generator<Sided> {
    for (const piece of pieces) {
      if (piece.side !== (onlySide ?? piece.side)) continue;
      const lanes = this.disk.read(piece) as readonly Vector[];
      const keys = KeyList.fromLanes(lanes.slice(0, KEY_LANES).map(valuesOf));
      this.memory.dropped(piece.bytes);
      yield [{ keys, lanes: lanes.slice(KEY_LANES) }, piece.side];
    }
  }

  /** Rows among which are all those whose keys have this code. */
  readAround(code: number): Generator<Sided> {
    const bucket = this.buckets[this.placeOf(code)];
    return bucket.divided?.readAround(code) ?? this.read(bucket);
  }

  fits(bucket: Bucket): boolean {
    return bucket.weight <= this.memory.room;
  }

  /** The bucket's rows, one level down. It is worked out once. */
  async divide(bucket: Bucket, pace: Pace): Promise<Spread> {
    if (bucket.divided) return bucket.divided;
    const divided = new Spread(this.memory, this.disk, this.level + 1);
    for (const [rows, side] of this.read(bucket)) {
      divided.add(rows, side);
      await pace();
    }
    divided.flush();
    bucket.pieces.length = 0;
    return (bucket.divided = divided);
  }

  /** Buckets that between them have every row. Each fits in memory, or has one code. */
  async *leaves(pace: Pace): AsyncGenerator<Bucket> {
    for (const bucket of this.buckets) {
      if (bucket.isMixed && !this.fits(bucket))
        yield* (await this.divide(bucket, pace)).leaves(pace);
      else if (bucket.pieces.length > 0) yield bucket;
    }
  }

  private placeOf(code: number): number {
    return mix(code ^ Math.imul(this.level + 1, 0x9e3779b9)) >>> (32 - this.bits);
  }

  private write(bucket: Bucket, piece: readonly Vector[], estimate: number): void {
    const codes = piece[0] as Int32Array;
    if (bucket.pieces.length === 0) bucket.code = codes[0];
    bucket.isMixed ||= codes.some((code) => code !== bucket.code);
    const { offset, bytes, loose } = this.disk.write(piece);
    bucket.pieces.push({ offset, bytes, loose, side: this.side });
    // Twice, because columns are copied as they grow or are joined.
    bucket.weight += 2 * Math.max(estimate, bytes) + TABLE_ROW_BYTES * codes.length;
  }
}
