// Lists of items held column by column. Stores move, join and sort them without building a record:
// an item becomes an object only inside a generated loop, or where `valuesOf` is called.
import { fresh } from "./scratch.js";
import { codeFor, type Shape } from "./shapes.js";
import { Texts } from "./texts.js";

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

/** Lines, as the pieces that a handler will split them into. They go from a reader to a loop only. */
export class Pieces extends Shaped {}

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

export type Vector = Lane | Shaped | Words | Texts;

export function valuesOf(vector: Vector): Lane {
  if (vector instanceof Words) return pickValues(vector.dictionary.words, vector.ids);
  if (vector instanceof Texts) return vector.strings();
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

function areIntegers(numbers: Float64Array): boolean {
  for (let at = 0; at < numbers.length; at++) {
    const value = numbers[at];
    if ((value | 0) !== value || (value === 0 && 1 / value < 0)) return false;
  }
  return true;
}

/** A copy, in half the room if that changes none. */
export const narrowed = (numbers: Float64Array): Int32Array | Float64Array =>
  areIntegers(numbers) ? new Int32Array(numbers) : numbers.slice();

/** Undefined unless all are numbers. */
export function numbersOf(values: readonly unknown[]): Int32Array | Float64Array | undefined {
  for (let at = 0; at < values.length; at++) if (typeof values[at] !== "number") return undefined;
  const numbers = new Float64Array(values as number[]);
  return areIntegers(numbers) ? new Int32Array(numbers) : numbers;
}

/** Whether it is all in typed arrays, and so costs little to hold or to send. */
export const isNumeric = (vector: Vector): boolean =>
  vector instanceof Shaped ? vector.columns.every(isNumeric) : ArrayBuffer.isView(vector);

let allOnes = new Float64Array(0);

/** Counts of rows that were not combined. They share one array, and cost nothing to pick or pack. */
export function ones(length: number): Float64Array {
  if (allOnes.length < length) allOnes = new Float64Array(Math.max(length, 1024)).fill(1);
  return allOnes.subarray(0, length);
}

export const isOnes = (vector: Vector): boolean =>
  vector instanceof Float64Array && vector.buffer === allOnes.buffer;

// One loop for each type, so that each stays monomorphic. V8 checks every array anew in each round
// of a loop, so four items to a round take half the time. The odd ones come first.

export function pickIntegers(
  lane: Int32Array,
  indices: Int32Array,
  picked: Int32Array = new Int32Array(indices.length),
): Int32Array {
  let at = 0;
  for (; at < indices.length % 4; at++) picked[at] = lane[indices[at]];
  for (; at < indices.length; at += 4) {
    picked[at] = lane[indices[at]];
    picked[at + 1] = lane[indices[at + 1]];
    picked[at + 2] = lane[indices[at + 2]];
    picked[at + 3] = lane[indices[at + 3]];
  }
  return picked;
}

export function pickFloats(
  lane: Float64Array,
  indices: Int32Array,
  picked: Float64Array = new Float64Array(indices.length),
): Float64Array {
  let at = 0;
  for (; at < indices.length % 4; at++) picked[at] = lane[indices[at]];
  for (; at < indices.length; at += 4) {
    picked[at] = lane[indices[at]];
    picked[at + 1] = lane[indices[at + 1]];
    picked[at + 2] = lane[indices[at + 2]];
    picked[at + 3] = lane[indices[at + 3]];
  }
  return picked;
}

function pickValues(lane: Lane, indices: Int32Array): unknown[] {
  const picked = new Array<unknown>(indices.length);
  for (let at = 0; at < indices.length; at++) picked[at] = lane[indices[at]];
  return picked;
}

/** A vector of the same form, with `length` items, that has each lane replaced. */
export function mapLanes(
  vector: Vector,
  length: number,
  replace: (lane: Lane | Texts) => Lane | Texts,
): Vector {
  if (vector instanceof Words)
    return new Words(replace(vector.ids) as Int32Array, vector.dictionary);
  if (!(vector instanceof Shaped)) return isOnes(vector) ? ones(length) : replace(vector);
  const columns = vector.columns.map((column) => mapLanes(column, length, replace));
  return new Shaped(vector.shape, columns, length);
}

/** A copy of the items at `indices`. */
export const pick = (vector: Vector, indices: Int32Array, room = fresh): Vector =>
  mapLanes(vector, indices.length, (lane) => {
    const { length } = indices;
    if (lane instanceof Texts) return lane.pick(indices);
    if (lane instanceof Int32Array) return pickIntegers(lane, indices, room.integers(length));
    if (lane instanceof Float64Array) return pickFloats(lane, indices, room.floats(length));
    return pickValues(lane, indices);
  });

/** A copy of the items from `from` to `to`. */
export const copyOf = (vector: Vector, from: number, to: number): Vector =>
  mapLanes(vector, to - from, (lane) =>
    lane instanceof Texts ? lane.between(from, to) : (lane as unknown[]).slice(from, to),
  );

/** As `copyOf`, but lanes of numbers are shared. */
export const between = (vector: Vector, from: number, to: number): Vector =>
  mapLanes(vector, to - from, (lane) => {
    if (lane instanceof Texts) return lane.between(from, to);
    return Array.isArray(lane) ? lane.slice(from, to) : (lane as Int32Array).subarray(from, to);
  });

export function indicesFrom(from: number, to: number): Int32Array {
  const indices = new Int32Array(to - from);
  for (let at = from; at < to; at++) indices[at - from] = at;
  return indices;
}

/** A tuple vector. */
export const zip = (...columns: Vector[]): Shaped =>
  new Shaped(columns.length, columns, columns[0].length);
