import type { Column } from "../batch.js";
import type { Machine, Machines } from "./machine.js";
import { WordTable } from "./words.js";

/** As in ../scanners/cells.as. */
export const Tag = {
  missing: 0,
  null: 1,
  false: 2,
  true: 3,
  number: 4,
  text: 5,
  quoted: 6,
  array: 7,
  object: 8,
} as const;
const WIDE = 128;

/** As in ../scanners/numbers.as. With `always`, also in a cell like 1,234. */
export const Marks = { ".": 1, ",": 2, "always.": 5, "always,": 10 } as const;

/** An array of 16,384 values is a large object to V8, which gets new pages each time. */
const MOST_ROWS = 16_000;
/** The scanner of lines may go past what it was asked for, by two blocks of text at most. */
const EXTRA_ROWS = 128;
const CELL_BYTES = 8;

export type TextColumn =
  | Extract<Column, { kind: "words" }>
  | { readonly kind: "values"; readonly values: readonly string[] };

export const textAt = (column: TextColumn, row: number): string =>
  column.kind === "words" ? column.dictionary.words[column.ids[row]] : column.values[row];

/** A machine with room for the cells of some columns. More columns get fewer rows and words each. */
export class Workspace {
  private constructor(
    readonly machine: Machine,
    readonly rows: number,
    readonly mostWords: number,
  ) {}

  static start(
    machines: Machines,
    columns: number,
    textColumns: number,
    otherBytes: number,
  ): Workspace | string {
    const rows = Math.max(16, Math.min(MOST_ROWS, Math.floor(2 ** 16 / columns)));
    const mostWords = 2 ** Math.max(8, Math.min(18, 19 - Math.ceil(Math.log2(textColumns))));
    const machine = machines.take(
      (columns + 1) * ((rows + EXTRA_ROWS) * (CELL_BYTES + 12) + 96) +
        textColumns * WordTable.bytesFor(mostWords) +
        otherBytes,
    );
    return typeof machine === "string" ? machine : new Workspace(machine, rows, mostWords);
  }
}

/** Where a scanner notes one column's cells, and what they are turned into. */
export class Cells {
  readonly address: number;
  readonly numbers: Float64Array;
  private readonly machine: Machine;
  /** For each row: the address of its text, then its length and tag. */
  private readonly cells: Int32Array;
  private readonly ids: Int32Array;
  private readonly mostWords: number;
  private words: WordTable | undefined;

  constructor({ machine, rows, mostWords }: Workspace) {
    const room = rows + EXTRA_ROWS;
    const { buffer } = machine.bytes;
    this.machine = machine;
    this.address = machine.allocate(room * CELL_BYTES);
    this.cells = new Int32Array(buffer, this.address, 2 * room);
    this.numbers = new Float64Array(buffer, machine.allocate(room * 8), room);
    this.ids = new Int32Array(buffer, machine.allocate(room * 4), room);
    this.mostWords = mostWords;
  }

  /** Makes cells missing, for a scanner that may not set them. */
  clear(count: number): void {
    this.cells.fill(0, 0, 2 * count);
  }

  tag(row: number): number {
    return this.cells[2 * row + 1] & (WIDE - 1);
  }

  start(row: number): number {
    return this.cells[2 * row];
  }

  text(row: number): string {
    const length = this.cells[2 * row + 1] >>> 8;
    return length === 0 ? "" : this.machine.text(this.cells[2 * row], length);
  }

  joinedValues(count: number): string {
    return this.machine.joinedValues(this.address, count);
  }

  /** Fills `numbers`. Gives how many are NaN, because their cells are not plain numbers. */
  parseNumbers(count: number, marks: number): number {
    return this.machine.scanners.parseNumbers(this.address, count, this.numbers.byteOffset, marks);
  }

  /** Fills `numbers` with 1 for each cell that ends its line, and 0 for the others. */
  lineEnds(count: number): Float64Array {
    this.machine.scanners.markLineEnds(this.address, count, this.numbers.byteOffset);
    return this.numbers;
  }

  texts(count: number): TextColumn {
    const { machine, cells, ids } = this;
    const words = (this.words ??= new WordTable(machine, this.mostWords));
    if (words.intern(this.address, count, ids.byteOffset)) {
      return { kind: "words", ids, dictionary: words.dictionary };
    }
    machine.scanners.markWide(this.address, count);
    const values = new Array<string>(count);
    for (let row = 0; row < count; row++) {
      const start = cells[2 * row];
      const mark = cells[2 * row + 1];
      values[row] =
        mark & WIDE ? machine.text(start, mark >>> 8) : machine.asciiText(start, mark >>> 8);
    }
    return { kind: "values", values };
  }

  /** As `texts`, but spends nothing on the cells that are not strings: they come out empty. */
  textsAmongOthers(count: number): TextColumn {
    const { cells } = this;
    const saved = cells.slice(0, 2 * count);
    for (let row = 0; row < count; row++) if (this.tag(row) !== Tag.text) cells[2 * row + 1] = 0;
    const texts = this.texts(count);
    cells.set(saved);
    return texts;
  }
}
