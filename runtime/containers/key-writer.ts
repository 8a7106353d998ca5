// Keys as UTF-16 units, in a form in which structurally equal keys are identical.
import { sortedContents } from "../../src/order.js";
import { RunError } from "../run-error.js";
import { isTransparent } from "../wire/transparent-class.js";
import { grown } from "./columns.js";

/** The first unit of a value. */
export const enum Tag {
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
  /** From here up, a unit is itself a whole number, counted from 0. */
  Small,
}

const MAX_DEPTH = 100;
const float = new Float64Array(1);
const floatUnits = new Uint16Array(float.buffer);

const SEED = 0x2545f491;

function hashed(hash: number, unit: number): number {
  const bits = Math.imul(hash ^ unit, 0x9e3779b1);
  return bits ^ (bits >>> 15);
}

/** Gives the end of the three units or one that it writes. */
function putInteger(units: Uint16Array, at: number, value: number): number {
  if (value >= 0 && value <= 0xffff - Tag.Small) {
    units[at] = Tag.Small + value;
    return at + 1;
  }
  units[at] = Tag.Integer;
  units[at + 1] = value;
  units[at + 2] = value >>> 16;
  return at + 3;
}

function refuse(what: string): never {
  const remedy = "Use a string, a number, or an array or plain object of those.";
  throw new RunError("BAD_KEY", `A key cannot be or hold ${what}. ${remedy}`);
}

export function areSameNames(left: readonly string[], right: readonly string[]): boolean {
  let same = left.length === right.length;
  for (let at = 0; same && at < left.length; at++) same = left[at] === right[at];
  return same;
}

/** By depth. Keys nearly always have the shape of the one before, and sorting is most of their cost. */
const lastNames: Array<readonly [given: readonly string[], sorted: readonly string[]]> = [];

function sortedNames(names: readonly string[], depth: number): readonly string[] {
  if (!lastNames[depth] || !areSameNames(names, lastNames[depth][0]))
    lastNames[depth] = [names, names.toSorted()];
  return lastNames[depth][1];
}

export class KeyWriter {
  units = new Uint16Array(64);
  /** The end of the key that was written last. */
  end = 0;
  /** Whether a `KeyReader` can rebuild that key. The units leave out property order and prototypes. */
  protected readable = true;
  /** If that key is a record: its names in their own order, which the reader must be told. */
  protected names: readonly string[] | undefined = undefined;

  /** Gives the key's hash, which is the same on every rank and in every run. */
  writeAt(start: number, key: unknown): number {
    this.end = start;
    this.readable = true;
    this.names = undefined;
    if (typeof key === "string") return this.wholeString(key);
    if (!Array.isArray(key) || !this.integers(key)) this.value(key, 0);
    const { units, end } = this;
    let hash = SEED;
    for (let at = start; at < end; at++) hash = hashed(hash, units[at]);
    return hash;
  }

  /** As `value`, for a short plain list of integers. False, with nothing written, for any other. */
  private integers(items: readonly unknown[]): boolean {
    const { length } = items;
    if (length > 16 || items.constructor !== Array) return false;
    const units = this.room(2 + 3 * length);
    let { end } = this;
    units[end++] = Tag.Array;
    units[end++] = Tag.Small + length;
    for (let at = 0; at < length; at++) {
      const item = items[at];
      if (typeof item !== "number" || (item | 0) !== item) return false;
      end = putInteger(units, end, item | 0);
    }
    this.end = end;
    return true;
  }

  private wholeString(text: string): number {
    const { length } = text;
    const units = this.room(length + 1);
    const start = this.end + 1;
    units[start - 1] = Tag.WholeString;
    let hash = ~SEED;
    for (let at = 0; at < length; at++) {
      const unit = text.charCodeAt(at);
      units[start + at] = unit;
      hash = hashed(hash, unit);
    }
    this.end = start + length;
    return hash;
  }

  protected room(count: number): Uint16Array {
    if (this.end + count > this.units.length) this.units = grown(this.units, this.end + count);
    return this.units;
  }

  private unit(unit: number): void {
    this.room(1)[this.end++] = unit;
  }

  private integer(value: number): void {
    this.end = putInteger(this.room(3), this.end, value);
  }

  private characters(text: string): void {
    const units = this.room(text.length);
    let end = this.end;
    for (let at = 0; at < text.length; at++) units[end++] = text.charCodeAt(at);
    this.end = end;
  }

  private string(tag: Tag, text: string): void {
    this.unit(tag);
    this.integer(text.length);
    this.characters(text);
  }

  private float(tag: Tag, value: number): void {
    float[0] = value;
    // NaN has many bit patterns, and all ones is one of them. -0 is written as the integer 0.
    if (value !== value) floatUnits.fill(0xffff);
    this.unit(tag);
    for (let at = 0; at < 4; at++) this.unit(floatUnits[at]);
  }

  private value(key: unknown, depth: number): void {
    if (typeof key === "number") {
      return (key | 0) === key ? this.integer(key | 0) : this.float(Tag.Float, key);
    }
    if (typeof key === "string") return this.string(Tag.String, key);
    if (typeof key === "object")
      return key === null ? this.unit(Tag.Null) : this.object(key, depth);
    if (typeof key === "boolean") return this.unit(key ? Tag.True : Tag.False);
    if (typeof key === "bigint") return this.string(Tag.BigInt, String(key));
    if (key !== undefined) refuse(`a ${typeof key}`);
    this.unit(Tag.Undefined);
  }

  private list(items: ArrayLike<unknown>, depth: number): void {
    this.unit(Tag.Array);
    this.integer(items.length);
    for (let at = 0; at < items.length; at++) this.value(items[at], depth + 1);
  }

  private object(key: object, depth: number): void {
    if (depth > MAX_DEPTH) refuse(`a cycle, or more than ${MAX_DEPTH} levels`);
    if (Array.isArray(key)) {
      this.readable &&= key.constructor === Array;
      return this.list(key, depth);
    }
    const prototype = Object.getPrototypeOf(key) as object | null;
    this.readable &&=
      prototype === Date.prototype || (prototype === Object.prototype && depth === 0);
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
    const given = Object.keys(key);
    const names = sortedNames(given, depth);
    if (depth === 0) this.names = given;
    this.unit(Tag.Record);
    this.integer(names.length);
    for (const name of names) {
      this.string(Tag.String, name);
      this.value((key as Record<string, unknown>)[name], depth + 1);
    }
  }
}
