type Typed = Int32Array | Uint32Array | Uint16Array | Uint8Array | Float64Array;

/**
 * For an array that is read before it is written. Reading untouched memory maps a shared page of
 * zeros, and the write that follows then interrupts every other thread to have it forget that page.
 */
export const zeros = (length: number): Int32Array => new Int32Array(length).fill(0);

/** A copy with room for `length`, and at least `factor` times the old room. */
export function grown<T extends Typed>(array: T, length: number, factor = 2): T {
  const larger = new (array.constructor as new (length: number) => T)(
    Math.max(length, array.length * factor),
  );
  larger.set(array);
  return larger;
}

/** As `grown`, where the new room is read before it is written. */
export function grownWith<T extends Typed>(array: T, length: number, filler: number): T {
  return grown(array, length).fill(filler, array.length) as T;
}

const fetched = new Int32Array(1);

/** Keeps the loads that gave these bits from being optimised away. */
export const keepLoads = (bits: number): void => void (fetched[0] = bits);

/**
 * Reads the values that a later loop will change. These loads depend on nothing and decide no
 * branch, so their cache misses overlap, where that loop would wait for each in turn.
 */
export function prefetch(lane: Int32Array, indices: Int32Array, from: number, to: number): void {
  let bits = 0;
  for (let at = from; at < to; at++) bits ^= lane[indices[at]];
  keepLoads(bits);
}

const LINE_BYTES = 64;

function lineBits(bytes: Uint8Array): number {
  let bits = 0;
  for (let at = 0; at < bytes.length; at += LINE_BYTES) bits ^= bytes[at];
  return bits;
}

/** Brings a whole array into the cache, in order, which is far cheaper than line by line at random. */
export function warm({ buffer, byteOffset, byteLength }: Typed): void {
  keepLoads(lineBits(new Uint8Array(buffer, byteOffset, byteLength)));
}

// A long loop gets a function to itself. V8 compiles a function in the middle of its first loop,
// knowing nothing of what follows, and then falls out of that code at the same place on every call.

function countInto(counts: Int32Array, targets: Int32Array): void {
  for (let at = 0; at < targets.length; at++) counts[targets[at]]++;
}

function placeInto(order: Int32Array, next: Int32Array, targets: Int32Array): void {
  for (let at = 0; at < targets.length; at++) order[next[targets[at]]++] = at;
}

export function accumulate(counts: Int32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1];
}

function placesInto(targets: Int32Array, next: Int32Array): void {
  for (let at = 0; at < targets.length; at++) targets[at] = next[targets[at]]++;
}

/** Indices in runs, and where each run starts. One more start ends the last. */
export interface Groups {
  readonly order: Int32Array;
  readonly starts: Int32Array;
}

function startsOf(targets: Int32Array, size: number): Int32Array {
  const starts = zeros(size + 1);
  countInto(starts.subarray(1), targets);
  accumulate(starts);
  return starts;
}

/** The indices of `targets`, in order within each target. */
export function groupIndices(targets: Int32Array, size: number): Groups {
  const starts = startsOf(targets, size);
  const order = new Int32Array(targets.length);
  placeInto(order, starts.slice(), targets);
  return { order, starts };
}

/** The inverse of that order: turns each target into its place there. Gives the starts. */
export function placeTargets(targets: Int32Array, size: number): Int32Array {
  const starts = startsOf(targets, size);
  placesInto(targets, starts.slice());
  return starts;
}
