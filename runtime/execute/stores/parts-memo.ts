import { zeros } from "../../containers/columns.js";
import type { Dictionary } from "../../io/batch.js";

/** The low three bits of a part's code. Above them is a small integer, or a text's or word's id. */
export const enum PartKind {
  Integer = 1,
  Constant,
  Text,
  /** Plus the word's place among the loop's words. */
  Word,
}

const FIRST_BITS = 8;
const MOST_BITS = 18;
const MOST_TEXTS = 2 ** 16;

/** Slots by the codes of a key's parts, of which there are up to three. It may forget any. */
export class PartsMemo {
  private bits = FIRST_BITS;
  /** Four to an entry: three codes, and the slot plus 1. Undefined once keys have proved too many. */
  private entries: Int32Array | undefined = new Int32Array(4 << FIRST_BITS);
  private added = 0;
  private dictionaries: readonly Dictionary[] = [];
  private readonly texts = new Map<string, number>();

  for(...dictionaries: Dictionary[]): Int32Array | undefined {
    if (dictionaries.some((dictionary, at) => dictionary !== this.dictionaries[at])) this.forget();
    this.dictionaries = dictionaries;
    if (this.added > 2 ** this.bits / 2) {
      this.bits += 2;
      this.added = 0;
      this.entries = this.bits <= MOST_BITS ? zeros(4 << this.bits) : undefined;
      this.texts.clear();
    }
    return this.entries;
  }

  /** For text that is not one of the row's words. 0 if there is no room for it. */
  codeOfText(text: string): number {
    const { texts } = this;
    let code = texts.get(text);
    if (code === undefined && texts.size < MOST_TEXTS)
      texts.set(text, (code = (texts.size << 3) | PartKind.Text));
    return code ?? 0;
  }

  /** Where these codes' slot is, which is 0 if it has yet to be filled in. */
  placeOf(a: number, b: number, c: number): number {
    const entries = this.entries!;
    const hash = Math.imul(Math.imul(Math.imul(a, 0x9e3779b1) ^ b, 0x85ebca6b) ^ c, 0xc2b2ae35);
    const home = (hash >>> (32 - this.bits)) << 2;
    let at = home;
    // Four entries share a cache line, and the last is given up if all are taken.
    for (let step = 1; ; at = home ^ (step++ << 2)) {
      if (entries[at] === a && entries[at + 1] === b && entries[at + 2] === c) return at + 3;
      if (entries[at] === 0 || step === 4) break;
    }
    this.added++;
    entries[at] = a;
    entries[at + 1] = b;
    entries[at + 2] = c;
    entries[at + 3] = 0;
    return at + 3;
  }

  forget(): void {
    if (this.added > 0) this.entries?.fill(0);
    this.added = 0;
  }
}
