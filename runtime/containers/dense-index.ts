import { zeros } from "./columns.js";
import { KeyList } from "./key-list.js";

/** The least and the greatest of some integers. */
export type Span = readonly [least: number, most: number];

export const NO_SPAN: Span = [Infinity, -Infinity];

export function spanWith([least, most]: Span, codes: Int32Array): Span {
  let [low, high] = [codes[0], codes[0]];
  for (let at = 1; at < codes.length; at++) {
    low = Math.min(low, codes[at]);
    high = Math.max(high, codes[at]);
  }
  return codes.length === 0 ? [least, most] : [Math.min(least, low), Math.max(most, high)];
}

/** Whether an index of this span costs no more than 8 bytes for each of `count` keys. */
export const isDense = ([least, most]: Span, count: number): boolean =>
  count > 0 && most - least < Math.min(32 * count, 2 ** 31 - 1);

function bitsIn(word: number): number {
  const twos = word - ((word >>> 1) & 0x55555555);
  const fours = (twos & 0x33333333) + ((twos >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function mark(blocks: Int32Array, codes: Int32Array, least: number): void {
  for (let at = 0; at < codes.length; at++) {
    const place = codes[at] - least;
    blocks[2 * (place >> 5)] |= 1 << place;
  }
}

/**
 * Numbers integer keys that lie close together, as ids mostly do, in rising order. It has a bit for
 * each integer in their span, so it stays in the cache where a hash table would not.
 */
export class DenseIndex {
  readonly size: number;
  private readonly least: number;
  private readonly most: number;
  /** For every 32 integers: a bit for each that is a key, and then how many keys come before them. */
  private readonly blocks: Int32Array;
  private list: KeyList | undefined;

  /** Keys may repeat. */
  constructor(span: Span, pieces: readonly Int32Array[]) {
    [this.least, this.most] = span;
    const blocks = (this.blocks = zeros(2 * (((this.most - this.least) >> 5) + 1)));
    for (const codes of pieces) mark(blocks, codes, this.least);
    let size = 0;
    for (let at = 0; at < blocks.length; at += 2) {
      blocks[at + 1] = size;
      size += bitsIn(blocks[at]);
    }
    this.size = size;
  }

  /** Undefined unless the keys are dense. */
  static of({ codes, length, offsets }: KeyList): DenseIndex | undefined {
    const own = codes.subarray(0, length);
    const span = spanWith(NO_SPAN, own);
    return offsets.length === 0 && isDense(span, length) ? new DenseIndex(span, [own]) : undefined;
  }

  get keys(): KeyList {
    if (this.list) return this.list;
    const list = (this.list = new KeyList());
    list.codes = new Int32Array(this.size);
    for (let at = 0; at < this.blocks.length; at += 2) {
      for (let bits = this.blocks[at]; bits !== 0; bits &= bits - 1)
        list.codes[list.length++] = this.least + 16 * at + 31 - Math.clz32(bits & -bits);
    }
    return list;
  }

  /** The slot of each key, or -1. */
  slotsOf({ codes, length, offsets }: KeyList): Int32Array {
    const slots = this.slotsOfIntegers(codes.subarray(0, length));
    if (offsets.length > 0)
      for (let at = 0; at < length; at++) if (offsets[at] !== offsets[at + 1]) slots[at] = -1;
    return slots;
  }

  slotsOfIntegers(codes: Int32Array): Int32Array {
    const { least, most, blocks } = this;
    const hasGaps = this.size <= most - least;
    const slots = new Int32Array(codes.length);
    for (let at = 0; at < codes.length; at++) {
      const code = codes[at];
      let slot = code < least || code > most ? -1 : code - least;
      if (hasGaps && slot >= 0) {
        const block = 2 * (slot >> 5);
        // The key's own bit is the highest that is left, and so gives the sign.
        const upToKey = blocks[block] << ~slot;
        slot = (blocks[block + 1] + bitsIn(upToKey) - 1) | ~(upToKey >> 31);
      }
      slots[at] = slot;
    }
    return slots;
  }
}
