import type { Lane } from "../wire/lanes.js";

type Typed = Int32Array | Uint32Array | Uint16Array | Float64Array;

/** A copy with room for `length`, and at least `factor` times the old room. */
export function grown<T extends Typed>(array: T, length: number, factor = 2): T {
  const larger = new (array.constructor as new (length: number) => T)(
    Math.max(length, array.length * factor),
  );
  larger.set(array);
  return larger;
}

/** The values at `indices`. One loop for each type, so that each stays monomorphic. */
export function pick(lane: Lane, indices: Int32Array): Lane {
  const count = indices.length;
  if (lane instanceof Int32Array) {
    const picked = new Int32Array(count);
    for (let at = 0; at < count; at++) picked[at] = lane[indices[at]];
    return picked;
  }
  if (lane instanceof Float64Array) {
    const picked = new Float64Array(count);
    for (let at = 0; at < count; at++) picked[at] = lane[indices[at]];
    return picked;
  }
  const picked = new Array<unknown>(count);
  for (let at = 0; at < count; at++) picked[at] = lane[indices[at]];
  return picked;
}

/** The indices of `targets`, in order within each target, and where each target's run starts. */
export function groupIndices(
  targets: Int32Array,
  size: number,
): { order: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(size + 1);
  for (let at = 0; at < targets.length; at++) starts[targets[at] + 1]++;
  for (let target = 0; target < size; target++) starts[target + 1] += starts[target];
  const next = starts.slice();
  const order = new Int32Array(targets.length);
  for (let at = 0; at < targets.length; at++) order[next[targets[at]]++] = at;
  return { order, starts };
}
