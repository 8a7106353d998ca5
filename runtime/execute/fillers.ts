// Columns that a loop fills an item at a time.
import { isUnused, type Use, useOfProperty } from "../../src/summary.js";
import { grown } from "../containers/columns.js";
import type { Shape } from "../wire/shapes.js";
import { arrayOf, type Lane, narrowed, Shaped, type Vector } from "../wire/vector.js";
import type { Code } from "./code.js";

export interface Filler {
  /** What was added since it was last taken. */
  take(): Vector;
}

/** Typed for as long as it gets nothing but numbers. */
class LaneFiller implements Filler {
  private numbers = new Float64Array(16);
  private length = 0;
  private values: unknown[] | undefined = undefined;

  /** The test stands in the loop, so that a number is never boxed. */
  emit(code: Code, value: string): void {
    const self = code.bind("lane", this);
    code.line(`if (typeof ${value} === "number") ${self}.addNumber(${value});`);
    code.line(`else ${self}.add(${value});`);
  }

  addNumber(value: number): void {
    if (this.values) return void this.values.push(value);
    if (this.length === this.numbers.length) this.numbers = grown(this.numbers, this.length);
    this.numbers[this.length++] = value;
  }

  add(value: unknown): void {
    (this.values ??= arrayOf(this.numbers.subarray(0, this.length))).push(value);
  }

  take(): Lane {
    const lane = this.values ?? narrowed(this.numbers.subarray(0, this.length));
    this.values = undefined;
    this.length = 0;
    return lane;
  }
}

/** Writes the adding of `item`, in a lane for each of its parts that is known and that `use` has. */
export function emitFiller(code: Code, item: string, use: Use): Filler {
  const record = code.recordOf(item);
  const keys = record ? keptOf(record.shape, use) : [];
  if (!record || keys.length === 0) {
    const lane = new LaneFiller();
    lane.emit(code, item);
    return lane;
  }
  const shape = typeof record.shape === "number" ? record.shape : keys;
  const fillers = keys.map((key) =>
    emitFiller(code, record.parts.get(key)!, useOfProperty(use, key)),
  );
  return {
    take() {
      const columns = fillers.map((filler) => filler.take());
      return new Shaped(shape, columns, columns[0].length);
    },
  };
}

/** A tuple keeps its positions. */
export const keptOf = (shape: Shape, use: Use): string[] =>
  typeof shape === "number"
    ? Array.from({ length: shape }, (_, at) => String(at))
    : shape.filter((name) => !isUnused(useOfProperty(use, name)));
