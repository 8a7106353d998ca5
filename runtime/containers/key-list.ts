// Keys in typed columns, as tables hold them and as they cross the wire.
//
// A 32-bit integer is its own code and has no units. Any other key has units, and its code is the
// hash of those. So a receiver finds a key without building or hashing it again.
import { fresh } from "../wire/scratch.js";
import { viewOf } from "../wire/texts.js";
import { type Lane, pickIntegers, type Vector } from "../wire/vector.js";
import { grown } from "./columns.js";
import { KeyReader } from "./key-reader.js";
import { areSameNames, KeyWriter, Tag } from "./key-writer.js";

/** The number of lanes in which keys travel. */
export const KEY_LANES = 5;
const NO_OFFSETS = new Uint32Array(0);
const NO_UNITS = new Uint16Array(0);
const NO_NAMES: readonly string[] = [];

export const isSmallInteger = (key: unknown): key is number =>
  typeof key === "number" && (key | 0) === key;

/** Keys are copied this many units at a time, with whatever follows them. */
const STEP = 8;

function offsetsInto(picked: Uint32Array, offsets: Uint32Array, indices: Int32Array): void {
  for (let at = 0, end = 0; at < indices.length; at++) {
    const index = indices[at];
    picked[at + 1] = end += offsets[index + 1] - offsets[index];
  }
}

function unitsInto(picked: Uint16Array, { offsets, units }: KeyList, indices: Int32Array): void {
  const [source, target] = [viewOf(units), viewOf(picked)];
  const [lastFrom, lastTo] = [units.length - STEP, picked.length - STEP];
  for (let at = 0, to = 0; at < indices.length; at++) {
    let from = offsets[indices[at]];
    const end = offsets[indices[at] + 1];
    const next = to + end - from;
    if (end > lastFrom || next > lastTo) while (from < end) picked[to++] = units[from++];
    for (; from < end; from += STEP, to += STEP) {
      target.setInt32(2 * to, source.getInt32(2 * from, true), true);
      target.setInt32(2 * to + 4, source.getInt32(2 * from + 4, true), true);
      target.setInt32(2 * to + 8, source.getInt32(2 * from + 8, true), true);
      target.setInt32(2 * to + 12, source.getInt32(2 * from + 12, true), true);
    }
    to = next;
  }
}

export class KeyList extends KeyWriter {
  length = 0;
  codes: Int32Array = new Int32Array(16);
  /** Key `i` has the units from `offsets[i]` to `offsets[i + 1]`. Empty while all keys are integers. */
  offsets: Uint32Array = NO_OFFSETS;
  /** The first-seen form of keys that their units cannot rebuild, and 0 for others. May stop short. */
  originals: unknown[] = [];
  /** The names, in order, of the keys that are records and have no original. */
  private form = NO_NAMES;
  private reader: KeyReader | undefined = undefined;

  static fromLanes([codes, offsets, units, originals, names]: readonly Lane[]): KeyList {
    const form = names.length > 0 ? names : NO_NAMES;
    const { length } = codes;
    return Object.assign(new KeyList(), { length, codes, offsets, units, originals, form });
  }

  static ofIntegers(codes: Int32Array): KeyList {
    return KeyList.fromLanes([codes, NO_OFFSETS, NO_UNITS, [], NO_NAMES]);
  }

  startOf(index: number): number {
    return this.offsets.length === 0 ? 0 : this.offsets[index];
  }

  clear(): void {
    this.length = 0;
    this.offsets = NO_OFFSETS;
    this.originals = [];
    this.form = NO_NAMES;
  }

  add(key: unknown): number {
    return isSmallInteger(key) ? this.addInteger(key) : this.addDraft(this.draft(key), key);
  }

  addInteger(key: number): number {
    const index = this.length++;
    if (index === this.codes.length) this.grow();
    this.codes[index] = key;
    if (this.offsets.length > 0) this.offsets[index + 1] = this.offsets[index];
    return index;
  }

  /** Writes a key that is not a small integer after the last one, without adding it, and gives its code. */
  draft(key: unknown): number {
    return this.writeAt(this.startOf(this.length), key);
  }

  addDraft(code: number, key: unknown): number {
    return this.commit(code, this.readable && (!this.names || this.takes(this.names)) ? 0 : key);
  }

  addFrom(other: KeyList, index: number): number {
    const from = other.startOf(index);
    const count = other.startOf(index + 1) - from;
    if (count === 0) return this.addInteger(other.codes[index]);
    const start = (this.end = this.startOf(this.length));
    const units = this.room(count);
    const source = other.units;
    for (let at = 0; at < count; at++) units[start + at] = source[from + at];
    this.end += count;
    const original = other.originalAt(index);
    const isForeign = original === 0 && source[from] === Tag.Record && !this.takes(other.form);
    return this.commit(other.codes[index], isForeign ? other.keyAt(index) : original);
  }

  /** Whether key `index`, which is no small integer, has exactly these units. */
  matches(index: number, units: Uint16Array, from: number, to: number): boolean {
    const own = this.units;
    let at = this.offsets[index];
    if (this.offsets[index + 1] - at !== to - from) return false;
    while (from < to) if (own[at++] !== units[from++]) return false;
    return true;
  }

  keyAt(index: number): unknown {
    const from = this.startOf(index);
    const to = this.startOf(index + 1);
    if (from === to) return this.codes[index];
    if (this.reader?.units !== this.units || this.reader.names !== this.form)
      this.reader = new KeyReader(this.units, this.form);
    return this.originalAt(index) || this.reader.readKey(from, to);
  }

  keysAt(from: number, to: number): Lane {
    if (this.offsets.length === 0) return this.codes.subarray(from, to);
    const keys: unknown[] = [];
    for (let at = from; at < to; at++) keys.push(this.keyAt(at));
    return keys;
  }

  /** Some of the keys, to read. It shares this list's memory. */
  slice(from: number, to: number): KeyList {
    const offsets = this.offsets.subarray(from, to + 1);
    const originals = this.originals.slice(from, to);
    return KeyList.fromLanes([
      this.codes.subarray(from, to),
      offsets,
      this.units,
      originals,
      this.form,
    ]);
  }

  /** The chosen keys, as `KEY_LANES` new lanes. */
  toLanes(indices: Int32Array, room = fresh): Vector[] {
    const codes = pickIntegers(this.codes, indices, room.integers(indices.length));
    if (this.offsets.length === 0) return [codes, NO_OFFSETS, NO_UNITS, [], NO_NAMES];
    const offsets = new Uint32Array(indices.length + 1);
    offsetsInto(offsets, this.offsets, indices);
    const units = new Uint16Array(offsets[indices.length]);
    unitsInto(units, this, indices);
    const originals =
      this.originals.length > 0 ? Array.from(indices, (at) => this.originalAt(at)) : [];
    return [codes, offsets, units, originals, this.form];
  }

  /** Whether a record with these names can do without its original. The first settles them. */
  private takes(names: readonly string[]): boolean {
    if (this.form === NO_NAMES && names.length > 0 && !names.includes("__proto__"))
      this.form = names;
    return names.length > 0 && areSameNames(names, this.form);
  }

  private originalAt(index: number): unknown {
    return index < this.originals.length ? this.originals[index] : 0;
  }

  private commit(code: number, original: unknown): number {
    if (this.offsets.length === 0) this.offsets = new Uint32Array(this.codes.length + 1);
    const index = this.addInteger(code);
    this.offsets[index + 1] = this.end;
    if (original !== 0) {
      while (this.originals.length < index) this.originals.push(0);
      this.originals.push(original);
    }
    return index;
  }

  private grow(): void {
    this.codes = grown(this.codes, this.length);
    if (this.offsets.length > 0) this.offsets = grown(this.offsets, this.codes.length + 1, 1);
  }
}
