import type { KeyList } from "./key-list.js";

/** The most positions that are spent on a key. */
const SPARSENESS = 4;

/** Slots by position, for integer keys that lie close together, as ids mostly do. */
export class DenseIndex {
  private constructor(
    private readonly least: number,
    /** Each is a slot plus 1. */
    private readonly entries: Int32Array,
  ) {}

  static of({ codes, length, offsets }: KeyList): DenseIndex | undefined {
    if (length === 0 || offsets.length > 0) return undefined;
    let [least, most] = [codes[0], codes[0]];
    for (let slot = 0; slot < length; slot++) {
      least = Math.min(least, codes[slot]);
      most = Math.max(most, codes[slot]);
    }
    if (most - least >= SPARSENESS * length) return undefined;
    const entries = new Int32Array(most - least + 1);
    for (let slot = 0; slot < length; slot++) entries[codes[slot] - least] = slot + 1;
    return new DenseIndex(least, entries);
  }

  slotsInto(slots: Int32Array, keys: Int32Array, from: number, to: number): Int32Array {
    const { least, entries } = this;
    for (let at = from; at < to; at++) {
      const place = keys[at] - least;
      slots[at - from] = place >= 0 && place < entries.length ? entries[place] - 1 : -1;
    }
    return slots;
  }
}
