type Typed = Int32Array | Uint32Array | Uint16Array | Float64Array;

/** A copy with room for `length`, and at least `factor` times the old room. */
export function grown<T extends Typed>(array: T, length: number, factor = 2): T {
  const larger = new (array.constructor as new (length: number) => T)(
    Math.max(length, array.length * factor),
  );
  larger.set(array);
  return larger;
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
