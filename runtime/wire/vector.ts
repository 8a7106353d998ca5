// Lists of items held column by column. Stores move, join and sort them without building a record:
// an item becomes an object only inside a generated loop, or where `valuesOf` is called.
import { codeFor, type Shape } from "./shapes.js";

/** A plain array, or a typed array of numbers. */
export type Lane = ArrayLike<unknown>;

/** Records or tuples of one shape. A column may be longer than `length`. */
export class Shaped {
  constructor(
    readonly shape: Shape,
    readonly columns: readonly Vector[],
    readonly length: number,
  ) {}
}

/** Strings, as positions in a dictionary that may grow but never changes. */
export class Words {
  readonly length: number;

  constructor(
    readonly ids: Int32Array,
    readonly dictionary: { readonly words: readonly string[] },
  ) {
    this.length = ids.length;
  }
}

export type Vector = Lane | Shaped | Words;

export function valuesOf(vector: Vector): Lane {
  if (vector instanceof Words) return pickValues(vector.dictionary.words, vector.ids);
  if (!(vector instanceof Shaped)) return vector;
  return codeFor(vector.shape).join(vector.columns.map(valuesOf), vector.length);
}

export function arrayOf(vector: Vector): unknown[] {
  const lane = valuesOf(vector);
  if (Array.isArray(lane)) return lane;
  const values: unknown[] = [];
  for (let at = 0; at < lane.length; at++) values.push(lane[at]);
  return values;
}

let allOnes = new Float64Array(0);

/** Counts of rows that were not combined. They share one array, and cost nothing to pick or pack. */
export function ones(length: number): Float64Array {
  if (allOnes.length < length) allOnes = new Float64Array(Math.max(length, 1024)).fill(1);
  return allOnes.subarray(0, length);
}

export const isOnes = (vector: Vector): boolean =>
  vector instanceof Float64Array && vector.buffer === allOnes.buffer;

// One loop for each type, so that each stays monomorphic.

export function pickIntegers(lane: Int32Array, indices: Int32Array): Int32Array {
  const picked = new Int32Array(indices.length);
  for (let at = 0; at < indices.length; at++) picked[at] = lane[indices[at]];
  return picked;
}

function pickFloats(lane: Float64Array, indices: Int32Array): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let at = 0; at < indices.length; at++) picked[at] = lane[indices[at]];
  return picked;
}

function pickValues(lane: Lane, indices: Int32Array): unknown[] {
  const picked = new Array<unknown>(indices.length);
  for (let at = 0; at < indices.length; at++) picked[at] = lane[indices[at]];
  return picked;
}

/** A copy of the items at `indices`. */
export function pick(vector: Vector, indices: Int32Array): Vector {
  if (vector instanceof Int32Array) return pickIntegers(vector, indices);
  if (isOnes(vector)) return ones(indices.length);
  if (vector instanceof Float64Array) return pickFloats(vector, indices);
  if (vector instanceof Words)
    return new Words(pickIntegers(vector.ids, indices), vector.dictionary);
  if (!(vector instanceof Shaped)) return pickValues(vector, indices);
  return new Shaped(
    vector.shape,
    vector.columns.map((column) => pick(column, indices)),
    indices.length,
  );
}

export function indicesFrom(from: number, to: number): Int32Array {
  const indices = new Int32Array(to - from);
  for (let at = from; at < to; at++) indices[at - from] = at;
  return indices;
}

/** A tuple vector. */
export const zip = (...columns: Vector[]): Shaped =>
  new Shaped(columns.length, columns, columns[0].length);
