import { isUnused, type Use, useOfProperty } from "../../src/summary.js";
import { grown } from "../containers/columns.js";
import { concat } from "../containers/concat.js";
import { copyOf, pick, Shaped, type Vector } from "../wire/vector.js";
import type { Code } from "./code.js";

/** Without the fields that nothing reads. A tuple keeps its positions. */
function project(rows: Vector, use: Use): Vector {
  if (use === "all" || !(rows instanceof Shaped)) return rows;
  const { shape, columns, length } = rows;
  if (typeof shape === "number") {
    return new Shaped(
      shape,
      columns.map((column, at) => project(column, useOfProperty(use, String(at)))),
      length,
    );
  }
  const names = shape.filter((name) => !isUnused(useOfProperty(use, name)));
  return new Shaped(
    names,
    names.map((name) => project(columns[shape.indexOf(name)], useOfProperty(use, name))),
    length,
  );
}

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
    private readonly keeps: Use = "all",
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
    if (this.noted === 0) return;
    this.endValues();
    const kept = project(rows, this.keeps);
    const indices = this.indices.subarray(0, this.noted);
    const [from, to] = [indices[0], indices[this.noted - 1] + 1];
    this.pieces.push(to - from === this.noted ? copyOf(kept, from, to) : pick(kept, indices));
    this.length += this.noted;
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
