// After a scan, each field's step turns its cells into a column.
import type { Column, Records } from "../batch.js";
import type { Field, Shape } from "../rows/shape.js";
import { REFUSED } from "./scalars.js";

export interface Step {
  /** Gives how many rows, from the first, are good. `column` then holds those. */
  run(count: number): number;
  column: Column | Records;
}

export const NO_VALUES: Column = { kind: "values", values: [] };

/** How many rows pass before one fails or throws. The general path will meet the same, and word it. */
export function rowsPassing(count: number, passes: (row: number) => boolean): number {
  let row = 0;
  try {
    while (row < count && passes(row)) row++;
  } catch {
    return row;
  }
  return row;
}

/** Sets a step's column to a value for each row, up to one that is `REFUSED`. */
export function fillValues(step: Step, count: number, valueAt: (row: number) => unknown): number {
  const values = new Array<unknown>(count);
  step.column = { kind: "values", values };
  return rowsPassing(count, (row) => (values[row] = valueAt(row)) !== REFUSED);
}

export function runSteps(steps: readonly Step[], count: number): number {
  let good = count;
  for (const step of steps) good = step.run(good);
  return good;
}

export interface FlatRecord {
  readonly fields: readonly Field[];
  /** Whether other properties are dropped. */
  readonly exact: boolean;
}

/** The fields of a codec that does nothing but decode each by itself. */
export function flatRecord(shape: Shape): FlatRecord | undefined {
  if (!shape.genuine) return undefined;
  switch (shape.kind) {
    case "record":
      // io-ts would find such a property on any object.
      if (shape.fields.some(({ name }) => name in Object.prototype)) return undefined;
      return { fields: shape.fields, exact: false };
    case "readonly":
      return flatRecord(shape.of);
    case "exact": {
      const inner = flatRecord(shape.of);
      return inner && { fields: inner.fields, exact: true };
    }
    case "intersection": {
      const members = shape.members.map(flatRecord);
      if (!members.every((member) => member?.exact === false)) return undefined;
      const fields = members.flatMap((member) => member!.fields);
      const distinct = new Set(fields.map(({ name }) => name)).size === fields.length;
      return distinct && members.length > 0 ? { fields, exact: false } : undefined;
    }
    default:
      return undefined;
  }
}
