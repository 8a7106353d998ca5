import { grown } from "../containers/columns.js";
import { concat } from "../containers/concat.js";
import { pick, type Vector } from "../wire/vector.js";
import type { Code } from "./code.js";

/**
 * Takes items out of a loop, in order. Of an item that is still the loop's own row it notes only
 * the index, and copies the columns when the loop returns, so the record is never allocated.
 */
export class Gatherer {
  /** How many it has. Rows count once the loop has returned. */
  length = 0;
  private readonly pieces: Vector[] = [];
  private values: unknown[] = [];
  private indices = new Int32Array(64);
  private noted = 0;

  constructor(
    /** When to call `onFull`. */
    public room: number,
    private readonly onFull: () => void,
  ) {}

  emit(code: Code, item: string): void {
    const self = code.bind("gatherer", this);
    if (code.facts.row !== item) return code.line(`${self}.add(${item});`);
    code.line(`${self}.note(i);`);
    code.tearDown.push(`${self}.copy(rows);`);
  }

  add(value: unknown): void {
    this.values.push(value);
    if (++this.length >= this.room) this.onFull();
  }

  note(index: number): void {
    if (this.noted === this.indices.length) this.indices = grown(this.indices, this.noted);
    this.indices[this.noted++] = index;
  }

  copy(rows: Vector): void {
    this.endValues();
    this.pieces.push(pick(rows, this.indices.subarray(0, this.noted)));
    this.length += this.noted;
    if (this.noted === 0) this.pieces.pop();
    this.noted = 0;
    if (this.length >= this.room) this.onFull();
  }

  take(): Vector {
    this.endValues();
    this.length = 0;
    return concat(this.pieces.splice(0));
  }

  private endValues(): void {
    if (this.values.length === 0) return;
    this.pieces.push(this.values);
    this.values = [];
  }
}
