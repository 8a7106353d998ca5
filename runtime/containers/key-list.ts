// Keys in typed columns, as tables hold them and as they cross the wire.
//
// A 32-bit integer is its own code and has no units. Any other key is written as UTF-16 units in a
// form in which structurally equal keys are identical, and its code is the hash of those. So a
// receiver finds a key without building or hashing it again.
import { sortedContents } from "../../src/order.js";
import { mix } from "../random.js";
import { RunError } from "../run-error.js";
import { isTransparent } from "../wire/transparent-class.js";
import { type Lane, pick, type Vector } from "../wire/vector.js";
import { grown } from "./columns.js";

const enum Tag {
  /** A key that is a string, and so runs to the end. */
  WholeString,
  String,
  Integer,
  Float,
  BigInt,
  True,
  False,
  Null,
  Undefined,
  Date,
  Array,
  Record,
  Other,
}

/** The number of lanes in which keys travel. */
export const KEY_LANES = 4;
const MAX_DEPTH = 100;
const NO_OFFSETS = new Uint32Array(0);
const float = new Float64Array(1);
const floatUnits = new Uint16Array(float.buffer);

export const isSmallInteger = (key: unknown): key is number =>
  typeof key === "number" && (key | 0) === key;

/** Independent of where a table puts the code, so that each rank's table fills evenly. */
export function ownerOf(code: number, size: number): number {
  return (((mix(code ^ 0x5bd1e995) >>> 1) * size) / 2 ** 31) | 0;
}

function refuse(what: string): never {
  const remedy = "Use a string, a number, or an array or plain object of those.";
  throw new RunError("BAD_KEY", `A key cannot be or hold ${what}. ${remedy}`);
}

export class KeyList {
  length = 0;
  codes = new Int32Array(16);
  /** Key `i` has the units from `offsets[i]` to `offsets[i + 1]`. Empty while all keys are integers. */
  offsets = NO_OFFSETS;
  units = new Uint16Array(64);
  /** The end of the draft: a key written after the last one, and not yet added. */
  end = 0;
  /** The first-seen form of keys that are neither strings nor small integers. May stop short. */
  private originals: unknown[] = [];
  private text: Buffer | undefined;

  static fromLanes([codes, offsets, units, originals]: readonly Lane[]): KeyList {
    return Object.assign(new KeyList(), { length: codes.length, codes, offsets, units, originals });
  }

  startOf(index: number): number {
    return this.offsets.length === 0 ? 0 : this.offsets[index];
  }

  clear(): void {
    this.length = 0;
    this.offsets = NO_OFFSETS;
    this.originals = [];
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

  /** Writes a key that is not a small integer, and gives its code. */
  draft(key: unknown): number {
    const start = (this.end = this.startOf(this.length));
    if (typeof key === "string") this.characters(Tag.WholeString, key);
    else this.write(key, 0);
    const { units, end } = this;
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ units[at], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  addDraft(code: number, key: unknown): number {
    if (this.offsets.length === 0) this.offsets = new Uint32Array(this.codes.length + 1);
    const index = this.addInteger(code);
    this.offsets[index + 1] = this.end;
    if (this.units[this.offsets[index]] !== Tag.WholeString) {
      while (this.originals.length < index) this.originals.push(0);
      this.originals.push(key);
    }
    return index;
  }

  addFrom(other: KeyList, index: number): number {
    const from = other.startOf(index);
    const count = other.startOf(index + 1) - from;
    if (count === 0) return this.addInteger(other.codes[index]);
    const start = (this.end = this.startOf(this.length));
    const units = this.room(count);
    for (let at = 0; at < count; at++) units[start + at] = other.units[from + at];
    this.end += count;
    return this.addDraft(other.codes[index], other.originals[index]);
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
    if (this.units[from] !== Tag.WholeString) return this.originals[index];
    const { buffer, byteOffset, byteLength } = this.units;
    if (this.text?.buffer !== buffer) this.text = Buffer.from(buffer, byteOffset, byteLength);
    return this.text.toString("utf16le", 2 * from + 2, 2 * to);
  }

  keysAt(from: number, to: number): Lane {
    if (this.offsets.length === 0) return this.codes.subarray(from, to);
    return Array.from({ length: to - from }, (_, at) => this.keyAt(from + at));
  }

  /** Some of the keys, to read. It shares this list's memory. */
  slice(from: number, to: number): KeyList {
    const offsets = this.offsets.subarray(from, to + 1);
    const originals = this.originals.slice(from, to);
    return KeyList.fromLanes([this.codes.subarray(from, to), offsets, this.units, originals]);
  }

  /** The chosen keys, as `KEY_LANES` new lanes. */
  toLanes(indices: Int32Array): Vector[] {
    if (this.offsets.length === 0) return [pick(this.codes, indices), NO_OFFSETS, NO_OFFSETS, []];
    const chosen = new KeyList();
    chosen.codes = new Int32Array(indices.length);
    for (let at = 0; at < indices.length; at++) chosen.addFrom(this, indices[at]);
    const units = chosen.units.subarray(0, chosen.startOf(chosen.length));
    return [chosen.codes, chosen.offsets, units, chosen.originals];
  }

  private grow(): void {
    this.codes = grown(this.codes, this.length);
    if (this.offsets.length > 0) this.offsets = grown(this.offsets, this.codes.length + 1, 1);
  }

  private room(count: number): Uint16Array {
    if (this.end + count > this.units.length) this.units = grown(this.units, this.end + count);
    return this.units;
  }

  private characters(tag: number, text: string): void {
    const units = this.room(text.length + 1);
    let end = this.end;
    units[end++] = tag;
    for (let at = 0; at < text.length; at++) units[end++] = text.charCodeAt(at);
    this.end = end;
  }

  private counted(tag: Tag, count: number): void {
    const units = this.room(3);
    units[this.end++] = tag;
    units[this.end++] = count;
    units[this.end++] = count >>> 16;
  }

  private string(tag: Tag, text: string): void {
    this.counted(tag, text.length);
    this.characters(tag, text);
  }

  private float(tag: Tag, value: number): void {
    // NaN has many bit patterns. -0 never gets here: it is the integer 0.
    if (value !== value) return this.string(tag, "NaN");
    float[0] = value;
    this.counted(tag, -1);
    const units = this.room(4);
    for (let at = 0; at < 4; at++) units[this.end++] = floatUnits[at];
  }

  private write(key: unknown, depth: number): void {
    if (typeof key === "string") return this.string(Tag.String, key);
    if (typeof key === "number") {
      return (key | 0) === key ? this.counted(Tag.Integer, key) : this.float(Tag.Float, key);
    }
    if (typeof key === "object" && key !== null) return this.object(key, depth);
    if (typeof key === "bigint") return this.string(Tag.BigInt, key.toString(32));
    if (typeof key === "boolean") return this.counted(key ? Tag.True : Tag.False, 0);
    if (key === null || key === undefined)
      return this.counted(key === null ? Tag.Null : Tag.Undefined, 0);
    refuse(`a ${typeof key}`);
  }

  private list(items: ArrayLike<unknown>, depth: number): void {
    this.counted(Tag.Array, items.length);
    for (let at = 0; at < items.length; at++) this.write(items[at], depth + 1);
  }

  private object(key: object, depth: number): void {
    if (depth > MAX_DEPTH) refuse(`a cycle, or more than ${MAX_DEPTH} levels`);
    if (Array.isArray(key)) return this.list(key, depth);
    const prototype = Object.getPrototypeOf(key) as object | null;
    if (prototype === Object.prototype || prototype === null) return this.record(key, depth);
    if (key instanceof Date) return this.float(Tag.Date, key.getTime());
    const name = key instanceof Uint8Array ? "Uint8Array" : key.constructor.name;
    this.string(Tag.Other, name);
    if (ArrayBuffer.isView(key) && "length" in key) this.list(key as Uint8Array, depth);
    else if (key instanceof Map || key instanceof Set) this.list(sortedContents(key), depth);
    else if (isTransparent(prototype)) this.record(key, depth);
    else refuse(`an instance of ${name}, whose state is hidden`);
  }

  private record(key: object, depth: number): void {
    const names = sortedNames(Object.keys(key));
    this.counted(Tag.Record, names.length);
    for (const name of names) {
      this.string(Tag.String, name);
      this.write((key as Record<string, unknown>)[name], depth + 1);
    }
  }
}

let lastNames: readonly string[] = [];
let lastSorted: readonly string[] = [];

/** Keys nearly always have the shape of the one before, and sorting is most of their cost. */
function sortedNames(names: readonly string[]): readonly string[] {
  let same = names.length === lastNames.length;
  for (let at = 0; same && at < names.length; at++) same = names[at] === lastNames[at];
  if (!same) [lastNames, lastSorted] = [names, names.toSorted()];
  return lastSorted;
}
