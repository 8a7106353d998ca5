// A `KeyTable` for 32-bit integers alone, in two thirds of the time. V8 treats arrays that a closure
// keeps as constants, so there is one of it in a thread, for work that does not pause.

export const MOST_AT_ONCE = 4096;
const LEAST_BITS = 8;
const MOST_BITS = 20;
/** There are at least this many cells for each key. */
const SPARSENESS = 3;

export interface IntegerSlots {
  clear(): void;
  size(): number;
  /** The slots of up to `MOST_AT_ONCE` keys, until the next call. Undefined if it has no room. */
  add(codes: Int32Array): Int32Array | undefined;
  /** By slot, until it is cleared. */
  keys(): Int32Array;
}

function create(): IntegerSlots {
  /** Each has a slot plus 1, or 0. */
  const cells = new Int32Array(2 ** MOST_BITS);
  /** By slot plus 1. */
  const keys = new Int32Array(2 ** MOST_BITS / 2);
  /** Keys, and then their slots. */
  const batch = new Int32Array(MOST_AT_ONCE);
  let [bits, size] = [LEAST_BITS, 0];

  function probe(count: number, known: number, shift: number, mask: number): number {
    let last = known;
    for (let index = 0; index < count; index++) {
      const key = batch[index];
      let at = Math.imul(Math.imul(key ^ (key >>> 16), 0x21f0aaad) ^ key, 0x735a2d97) >>> shift;
      let entry = cells[at];
      while (entry !== 0 && keys[entry] !== key) entry = cells[(at = (at + 1) & mask)];
      if (entry === 0) keys[(cells[at] = entry = ++last)] = key;
      batch[index] = entry - 1;
    }
    return last;
  }

  function enter(codes: Int32Array): void {
    batch.set(codes);
    size = probe(codes.length, size, 32 - bits, (1 << bits) - 1);
  }

  function clear(): void {
    cells.fill(0, 0, 1 << bits);
    size = 0;
  }

  function widen(wanted: number): void {
    const end = size + 1;
    bits = wanted;
    clear();
    for (let from = 1; from < end; from += MOST_AT_ONCE)
      enter(keys.subarray(from, Math.min(end, from + MOST_AT_ONCE)));
  }

  return {
    clear() {
      // The next keys are likely to be about as many.
      if (size * 8 * SPARSENESS < 1 << bits) bits = Math.max(LEAST_BITS, bits - 2);
      clear();
    },
    size: () => size,
    add(codes) {
      const wanted = 32 - Math.clz32(SPARSENESS * (size + codes.length));
      if (wanted > MOST_BITS) return undefined;
      if (wanted > bits) widen(wanted);
      enter(codes);
      return batch;
    },
    keys: () => keys.subarray(1, size + 1),
  };
}

let shared: IntegerSlots | undefined;

/** Empty. */
export function integerSlots(): IntegerSlots {
  (shared ??= create()).clear();
  return shared;
}
