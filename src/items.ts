/** The items of `fromIterable`, which read the same in every run. */
export interface Items {
  /** Undefined until an iterator has been read to its end. */
  readonly length: number | undefined;
  slice(from: number, to: number): unknown[];
}

/** A collection is copied now. Anything else is read as far as runs ask, once, and remembered. */
export function itemsOf(iterable: Iterable<unknown>): Items {
  if ("length" in Object(iterable) || "size" in Object(iterable)) return Array.from(iterable);
  const seen: unknown[] = [];
  let iterator: Iterator<unknown> | undefined;
  let ended = false;
  // An iterator that threw says "done" when asked again, which would pass for a shorter input.
  let failure: { error: unknown } | undefined;
  return {
    get length() {
      return ended ? seen.length : undefined;
    },
    slice(from, to) {
      if (failure) throw failure.error;
      try {
        iterator ??= iterable[Symbol.iterator]();
        while (!ended && seen.length < to) {
          const next = iterator.next();
          if (next.done) ended = true;
          else seen.push(next.value);
        }
      } catch (error) {
        failure = { error };
        throw error;
      }
      return seen.slice(from, to);
    },
  };
}
