// Estimates of what values take in memory. Objects are sampled, so weighing costs next to nothing.
import { Texts } from "../wire/texts.js";
import { isOnes, Shaped, type Vector, Words } from "../wire/vector.js";

const SLOT = 8;
const SAMPLES = 16;
const INNER_SAMPLES = 4;
/** For each sampled item. It also ends the walk of a cycle. */
const MOST_VISITS = 256;
const MOST_DEPTH = 32;

let visits = 0;

function sampled(values: ArrayLike<unknown>, samples: number, depth: number): number {
  const count = Math.min(values.length, samples);
  let sum = 0;
  for (let at = 0; at < count; at++) {
    if (depth === 0) visits = 0;
    sum += ofValue(values[Math.floor(((at + 0.5) * values.length) / count)], depth + 1);
  }
  return values.length * (SLOT + sum / (count || 1));
}

function ofCollection(collection: Map<unknown, unknown> | Set<unknown>, depth: number): number {
  const first: unknown[] = [];
  for (const entry of collection) if (first.push(entry) === INNER_SAMPLES) break;
  return 200 + collection.size * (24 + sampled(first, INNER_SAMPLES, depth) / (first.length || 1));
}

/** Without the slot that points at it. */
function ofValue(value: unknown, depth: number): number {
  if (typeof value === "string") return 24 + 1.5 * value.length;
  if (typeof value === "number") return (value | 0) === value ? 0 : 16;
  if (typeof value === "bigint") return 32;
  if (typeof value !== "object" || value === null) return 0;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return 200 + value.byteLength;
  if (value instanceof Date) return 112;
  if (++visits > MOST_VISITS || depth > MOST_DEPTH) return 64;
  if (Array.isArray(value)) return 48 + sampled(value, INNER_SAMPLES, depth);
  if (value instanceof Map || value instanceof Set) return ofCollection(value, depth);
  let bytes = 24;
  // By descriptor, so that no getter of the user's runs.
  for (const name of Object.keys(value)) {
    bytes += SLOT + ofValue(Object.getOwnPropertyDescriptor(value, name)!.value, depth + 1);
  }
  return bytes;
}

/** The heap that these values take, with the list of them. */
export const weighValues = (values: ArrayLike<unknown>): number => sampled(values, SAMPLES, 0);

/** `onHeap` says what bytes on the heap count for, beside those in a typed array. */
export function weighVector(vector: Vector, onHeap: (bytes: number) => number): number {
  if (isOnes(vector)) return 0;
  if (ArrayBuffer.isView(vector)) return vector.byteLength;
  if (vector instanceof Texts) return vector.offsets.byteLength + vector.own.byteLength;
  if (vector instanceof Shaped) {
    return vector.columns.reduce((sum, column) => sum + weighVector(column, onHeap), 0);
  }
  if (!(vector instanceof Words)) return onHeap(weighValues(vector));
  // A dictionary with more words than the vector has items is shared with others.
  const { words } = vector.dictionary;
  const share = Math.min(1, vector.length / (words.length || 1));
  return vector.ids.byteLength + onHeap(share * weighValues(words));
}
