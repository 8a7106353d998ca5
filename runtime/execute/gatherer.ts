import { type Use, useOfProperty } from "../../src/summary.js";
import { grown } from "../containers/columns.js";
import { concat } from "../containers/concat.js";
import { copyOf, pick, Shaped, type Vector } from "../wire/vector.js";
import type { Code } from "./code.js";
import { emitFiller, type Filler, keptOf } from "./fillers.js";

/** Without the fields that nothing reads. */
function project(rows: Vector, use: Use): Vector {
  if (use === "all" || !(rows instanceof Shaped)) return rows;
  const { shape, columns, length } = rows;
  const keys = keptOf(shape, use);
  const columnOf = (key: string): Vector =>
    project(
      columns[typeof shape === "number" ? +key : shape.indexOf(key)],
      useOfProperty(use, key),
    );
  return new Shaped(typeof shape === "number" ? shape : keys, keys.map(columnOf), length);
}

/**
 * Takes items out of a loop, in order, so that a record is never allocated if its parts are known.
 * Of an item that is still the loop's own row it notes only the index, and copies the columns when
 * the loop returns.
 */
export class Gatherer {
  /** How many it has. Rows count once the loop has returned. */
  length = 0;
  private readonly pieces: Vector[] = [];
  /** What has the latest items, unless they are in `pieces`. */
  private filler: Filler | undefined = undefined;
  private indices = new Int32Array(64);
  private noted = 0;

  constructor(
    /** When to call `onFull`. */
    public room: number,
    private readonly onFull: () => void,
    private readonly keeps: Use = "all",
  ) {}

  emit(code: Code, item: string): void {
    const self = code.bind("gatherer", this);
    if (code.facts.row !== item)
      return code.line(
        `${self}.count(${code.bind("filler", emitFiller(code, item, this.keeps))});`,
      );
    code.line(`${self}.note(i);`);
    code.tearDown.push(`${self}.copy(rows);`);
  }

  /** After an item was added to `filler`. */
  count(filler: Filler): void {
    if (filler !== this.filler) this.turnTo(filler);
    if (++this.length >= this.room) this.onFull();
  }

  note(index: number): void {
    if (this.noted === this.indices.length) this.indices = grown(this.indices, this.noted);
    this.indices[this.noted++] = index;
  }

  copy(rows: Vector): void {
    if (this.noted === 0) return;
    this.turnTo(undefined);
    const kept = project(rows, this.keeps);
    const indices = this.indices.subarray(0, this.noted);
    const [from, to] = [indices[0], indices[this.noted - 1] + 1];
    this.pieces.push(to - from === this.noted ? copyOf(kept, from, to) : pick(kept, indices));
    this.length += this.noted;
    this.noted = 0;
    if (this.length >= this.room) this.onFull();
  }

  take(): Vector {
    this.turnTo(undefined);
    this.length = 0;
    return concat(this.pieces.splice(0));
  }

  private turnTo(filler: Filler | undefined): void {
    if (this.filler) this.pieces.push(this.filler.take());
    this.filler = filler;
  }
}
