import type { Dictionary } from "../batch.js";
import type { Machine } from "./machine.js";

const ENTRY_BYTES = 16;
const FIRST_ENTRIES = 256;
const TEXT_BYTES_PER_WORD = 32;
/** A full table was worth its cost if it met each word this often on average. */
const WORTHWHILE_REPEATS = 4;
/** The positions of the fields of `Words` in ../scanners/words.as. */
const [COUNT, MASK] = [0, 2];

/** Gives ids to the distinct texts of one column, for as long as they repeat enough. */
export class WordTable {
  /** Replaced when the table starts afresh, so that an id never changes its meaning. */
  dictionary: Dictionary & { words: string[] } = { words: [] };
  private pays = true;
  private lookups = 0;
  private readonly address: number;
  private readonly entries: number;
  private readonly bounds: number;

  static bytesFor(mostWords: number): number {
    return mostWords * (2 * ENTRY_BYTES + 4 + TEXT_BYTES_PER_WORD) + 256;
  }

  /** `mostWords` is a power of two, below 2^20. */
  constructor(
    private readonly machine: Machine,
    mostWords: number,
  ) {
    this.address = machine.allocate(24);
    this.entries = machine.allocate(2 * mostWords * ENTRY_BYTES);
    this.bounds = machine.allocate(4 * (mostWords + 1));
    const text = machine.allocate(mostWords * TEXT_BYTES_PER_WORD);
    const textEnd = text + mostWords * TEXT_BYTES_PER_WORD;
    const fields = [0, mostWords, FIRST_ENTRIES - 1, this.entries, this.bounds, textEnd];
    machine.ints.set(fields, this.address / 4);
    machine.ints[this.bounds / 4] = text;
    this.clear();
  }

  /** Writes the ids of `count` cells. False if the column is better read as plain strings. */
  intern(cells: number, count: number, ids: number): boolean {
    const { machine } = this;
    const { ints } = machine;
    while (this.pays && !machine.scanners.intern(this.address, cells, count, ids)) {
      this.pays = this.lookups > WORTHWHILE_REPEATS * this.count;
      this.clear();
    }
    if (!this.pays) return false;
    this.lookups += count;
    const { words } = this.dictionary;
    for (let bound = this.bounds / 4 + words.length; words.length < this.count; bound++) {
      words.push(machine.text(ints[bound], ints[bound + 1] - ints[bound]));
    }
    return true;
  }

  private get count(): number {
    return this.machine.ints[this.address / 4 + COUNT];
  }

  private clear(): void {
    const { ints, bytes } = this.machine;
    this.lookups = 0;
    this.dictionary = { words: [] };
    ints[this.address / 4 + COUNT] = 0;
    ints[this.address / 4 + MASK] = FIRST_ENTRIES - 1;
    bytes.fill(0, this.entries, this.entries + FIRST_ENTRIES * ENTRY_BYTES);
  }
}
