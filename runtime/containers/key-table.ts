import { grown, keepLoads, prefetch, warm, zeros } from "./columns.js";
import { isSmallInteger, KeyList } from "./key-list.js";

/** How many keys' cache lines are asked for before any is probed. */
const LOOKAHEAD = 128;
const CACHED_CELLS = 2 ** 19;

function scramble(code: number): number {
  const bits = Math.imul(code ^ (code >>> 16), 0x21f0aaad);
  return Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
}

/** All ones if the two are equal, else 0. */
const whereEqual = (a: number, b: number): number => (Math.clz32(a ^ b) << 26) >> 31;

function homesInto(homes: Int32Array, codes: Int32Array, shift: number): void {
  for (let at = 0; at < codes.length; at++) homes[at] = (scramble(codes[at]) >>> shift) << 1;
}

/** Turns each key's home into its slot, and gives the table's new size. There must be room. */
function enterAll(
  homes: Int32Array,
  codes: Int32Array,
  cells: Int32Array,
  keys: Int32Array,
  known: number,
): number {
  const mask = cells.length - 1;
  let size = known;
  for (let index = 0; index < codes.length; index++) {
    const code = codes[index];
    let at = homes[index];
    let entry = cells[at + 1];
    while (entry !== 0 && cells[at] !== code) entry = cells[(at = (at + 2) & mask) + 1];
    if (entry === 0) {
      cells[at] = keys[size] = code;
      cells[at + 1] = entry = ++size;
    }
    homes[index] = entry - 1;
  }
  return size;
}

/**
 * Numbers structurally distinct keys 0, 1, 2, … as they come. Whatever belongs to a key lives in
 * the caller's columns, at that slot.
 */
export class KeyTable {
  readonly keys = new KeyList();
  /**
   * Open addressing over pairs: a code, and then slot + 1 for a small integer, its negative for any
   * other key, or 0 for nothing. An integer is thus found without a second memory access.
   * A key's place is the top bits of its scrambled code, so growing walks both tables in order.
   */
  private cells = zeros(2 * 16);
  private shift = 28;

  get size(): number {
    return this.keys.length;
  }

  clear(): void {
    this.cells.fill(0);
    this.keys.clear();
  }

  /** Before many lookups in a table that fits in the cache. */
  warm(): void {
    for (const array of [this.cells, this.keys.offsets, this.keys.units]) warm(array);
  }

  /** Adds the key if it is new. */
  slotOf(key: unknown): number {
    const { keys } = this;
    if (isSmallInteger(key)) {
      const at = this.placeOfInteger(key | 0);
      const entry = this.cells[at + 1];
      return entry !== 0 ? entry - 1 : this.enter(at, key, keys.addInteger(key), 1);
    }
    const code = keys.draft(key);
    const at = this.placeOfUnits(code, keys.units, keys.startOf(keys.length), keys.end);
    const entry = this.cells[at + 1];
    return entry !== 0 ? -entry - 1 : this.enter(at, code, keys.addDraft(code, key), -1);
  }

  /** The key's slot, or -1. */
  find(key: unknown): number {
    const { keys } = this;
    const at = isSmallInteger(key)
      ? this.placeOfInteger(key | 0)
      : this.placeOfUnits(keys.draft(key), keys.units, keys.startOf(keys.length), keys.end);
    return Math.abs(this.cells[at + 1]) - 1;
  }

  /** The slots of many keys. New ones are added, in order, or without `add` get -1. */
  slotsOf(others: KeyList, add: boolean): Int32Array {
    return this.slotsInto(new Int32Array(others.length), others, 0, others.length, add);
  }

  /** As `slotsOf`, for keys `first` to `end`. It fills `slots` from 0. */
  slotsInto(
    slots: Int32Array,
    others: KeyList,
    first: number,
    end: number,
    add: boolean,
  ): Int32Array {
    for (let from = first; from < end; from += LOOKAHEAD) {
      const to = Math.min(end, from + LOOKAHEAD);
      if (others.offsets.length > 0) this.probeAny(slots, others, from, to, first, add);
      else if (add && this.cells.length > CACHED_CELLS && this.keys.offsets.length === 0)
        this.addIntegers(slots.subarray(from - first), others.codes.subarray(from, to));
      else this.probeIntegers(slots, others.codes, from, to, first, add);
    }
    return slots;
  }

  /** For a large table of integers alone, where many keys are new and every one misses the cache. */
  private addIntegers(slots: Int32Array, codes: Int32Array): void {
    const { keys } = this;
    const most = keys.length + codes.length;
    if (this.isCrowded(most)) this.grow();
    if (most > keys.codes.length) keys.codes = grown(keys.codes, most);
    homesInto(slots, codes, this.shift);
    prefetch(this.cells, slots, 0, codes.length);
    keys.length = enterAll(slots, codes, this.cells, keys.codes, keys.length);
  }

  private isCrowded(size: number): boolean {
    return size * 16 >= this.cells.length * 5;
  }

  private probeIntegers(
    slots: Int32Array,
    codes: Int32Array,
    from: number,
    to: number,
    first: number,
    add: boolean,
  ): void {
    const { cells, shift } = this;
    if (cells.length > CACHED_CELLS) this.prefetch(codes, from, to);
    // Most keys are in their first or second place. Finding those takes no branch, so nothing is
    // mispredicted.
    for (let index = from; index < to; index++) {
      const code = codes[index];
      const at = (scramble(code) >>> shift) << 1;
      const next = (at + 2) & (cells.length - 1);
      slots[index - first] =
        (((cells[at + 1] & whereEqual(cells[at], code)) |
          (cells[next + 1] & whereEqual(cells[next], code))) -
          1) |
        0;
    }
    for (let index = from; index < to; index++) {
      if (slots[index - first] >= 0) continue;
      const code = codes[index];
      const at = this.placeOfInteger(code);
      const entry = this.cells[at + 1];
      slots[index - first] =
        entry !== 0 || !add ? entry - 1 : this.enter(at, code, this.keys.addInteger(code), 1);
    }
  }

  private probeAny(
    slots: Int32Array,
    others: KeyList,
    from: number,
    to: number,
    first: number,
    add: boolean,
  ): void {
    const { codes, units, offsets } = others;
    this.prefetch(codes, from, to);
    for (let index = from; index < to; index++) {
      const code = codes[index];
      const isInteger = offsets[index] === offsets[index + 1];
      const at = isInteger
        ? this.placeOfInteger(code)
        : this.placeOfUnits(code, units, offsets[index], offsets[index + 1]);
      const entry = this.cells[at + 1];
      slots[index - first] =
        entry !== 0 || !add
          ? Math.abs(entry) - 1
          : this.enter(at, code, this.keys.addFrom(others, index), isInteger ? 1 : -1);
    }
  }

  // These loads depend on nothing and decide no branch, so their cache misses overlap.
  private prefetch(codes: Int32Array, from: number, to: number): void {
    const { cells, shift } = this;
    let sum = 0;
    for (let at = from; at < to; at++) sum ^= cells[(scramble(codes[at]) >>> shift) << 1];
    keepLoads(sum);
  }

  private placeOfInteger(key: number): number {
    const { cells } = this;
    const mask = cells.length - 1;
    for (let at = (scramble(key) >>> this.shift) << 1; ; at = (at + 2) & mask) {
      const entry = cells[at + 1];
      if (entry === 0 || (cells[at] === key && entry > 0)) return at;
    }
  }

  private placeOfUnits(code: number, units: Uint16Array, from: number, to: number): number {
    const { cells, keys } = this;
    const mask = cells.length - 1;
    for (let at = (scramble(code) >>> this.shift) << 1; ; at = (at + 2) & mask) {
      const entry = cells[at + 1];
      if (entry === 0) return at;
      if (cells[at] === code && entry < 0 && keys.matches(-entry - 1, units, from, to)) return at;
    }
  }

  private enter(at: number, code: number, slot: number, sign: 1 | -1): number {
    this.cells[at] = code;
    this.cells[at + 1] = sign * (slot + 1);
    if (this.isCrowded(slot)) this.grow();
    return slot;
  }

  private grow(): void {
    const old = this.cells;
    const cells = (this.cells = zeros(old.length * 2));
    const shift = --this.shift;
    const mask = cells.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = (scramble(old[from]) >>> shift) << 1;
      while (cells[at + 1] !== 0) at = (at + 2) & mask;
      cells[at] = old[from];
      cells[at + 1] = old[from + 1];
    }
  }
}
