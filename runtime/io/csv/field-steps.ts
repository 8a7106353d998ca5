// From one column's cells to its field's values, with `CellReader.read` for all but plain cells.
import { Marks, Tag, textAt, type Cells, type TextColumn } from "../fast/cells.js";
import { decoderOf, REFUSED, testOf, type Test } from "../fast/scalars.js";
import { fillValues, NO_VALUES, rowsPassing, type Step } from "../fast/steps.js";
import { alternatives, type Shape } from "../rows/shape.js";
import type { Binding } from "./columns.js";
import type { FileStyles } from "./styles.js";

/** Whether the codec gives back every value of this kind, and does no more than allow for none. */
function takesAny(kind: "string" | "number", shape: Shape): boolean {
  const members = shape.genuine && shape.kind === "union" ? shape.members : [shape];
  const is =
    (...kinds: Array<Shape["kind"]>) =>
    (member: Shape) =>
      member.genuine && kinds.includes(member.kind);
  return members.some(is(kind)) && members.every(is(kind, "null", "undefined"));
}

/** Whether no cell can fail the field's codec. */
export const takesAnyCell = (shape: Shape | undefined): boolean =>
  !shape || takesAny("string", shape) || (shape.genuine && shape.kind === "unknown");

function marksFor({ column }: Binding, { options, fractionMarks }: FileStyles): number {
  if (options.decimal) return Marks[`always${options.decimal}`];
  const settled = fractionMarks.get(column);
  return Marks["."] | Marks[","] | (settled ? Marks[`always${settled}`] : 0);
}

function boxed(numbers: Float64Array, count: number): unknown[] {
  const values = new Array<unknown>(count);
  for (let row = 0; row < count; row++) values[row] = numbers[row];
  return values;
}

function strings(column: TextColumn, count: number): unknown[] {
  const values = new Array<unknown>(count);
  for (let row = 0; row < count; row++) values[row] = textAt(column, row);
  return values;
}

/** Sets a step's column to `values`, with a value of its own for each that is `odd`. */
function mendValues(
  step: Step,
  values: unknown[],
  odd: unknown,
  valueAt: (row: number) => unknown,
): number {
  step.column = { kind: "values", values };
  let row = 0;
  try {
    for (; row < values.length; row++) {
      if (Object.is(values[row], odd) && (values[row] = valueAt(row)) === REFUSED) break;
    }
  } catch {
    // The general path will meet the same, and word it.
  }
  return row;
}

/** Without a shape, the values are what the cells read as. */
export function fieldStep(
  cells: Cells,
  binding: Binding,
  shape: Shape | undefined,
  styles: FileStyles,
): Step {
  const { read, shortcut, optional } = binding;
  const readCell = (row: number, text: string): unknown =>
    read(text, cells.tag(row) === Tag.quoted);
  const decode = shape ? decoderOf(shape, optional) : (value: unknown) => value;
  const test: Test | undefined = shape ? testOf(shape) : () => true;
  const mayBeMissing =
    optional ||
    (shape && alternatives(shape).some(({ kind }) => kind === "null" || kind === "undefined"));

  const anyNumber = !shape || takesAny("number", shape);
  const anyText = takesAnyCell(shape);

  const numbers = (count: number): number => {
    const values = cells.numbers;
    const unparsed = cells.parseNumbers(count, marksFor(binding, styles));
    const valueAt = (row: number): unknown =>
      Number.isNaN(values[row]) ? readCell(row, cells.text(row)) : values[row];
    if (anyNumber && (!shape || mayBeMissing)) {
      return mendValues(step, boxed(values, count), NaN, (row) => decode(valueAt(row)));
    }
    if (!shape || !test || mayBeMissing)
      return fillValues(step, count, (row) => decode(valueAt(row)));
    step.column = { kind: "numbers", values };
    if (unparsed === 0 && anyNumber) return count;
    return rowsPassing(count, (row) => {
      const value = valueAt(row);
      return typeof value === "number" && test((values[row] = value));
    });
  };

  const texts = (count: number): number => {
    const column = cells.texts(count);
    if (!isVerbatim && anyText) {
      return mendValues(step, strings(column, count), "", (row) => decode(readCell(row, "")));
    }
    if (!isVerbatim) {
      return fillValues(step, count, (row) => {
        const text = textAt(column, row);
        return decode(text === "" ? readCell(row, text) : text);
      });
    }
    step.column = column;
    return anyText ? count : rowsPassing(count, (row) => test!(textAt(column, row)));
  };
  const isVerbatim = shortcut === "text" && test && !mayBeMissing && read("", false) === "";

  let remembered = { words: [] as readonly string[], values: [] as unknown[] };
  /** Dates, booleans and the like: a text that repeats is read once. */
  const others = (count: number): number => {
    const column = cells.texts(count);
    if (column.kind !== "words") {
      return fillValues(step, count, (row) => decode(readCell(row, column.values[row])));
    }
    const { words } = column.dictionary;
    if (remembered.words !== words) remembered = { words, values: [] };
    const { values } = remembered;
    return fillValues(step, count, (row) => {
      const id = column.ids[row];
      let value = values[id];
      if (value === undefined) {
        value = readCell(row, words[id]);
        if (words[id] !== "") values[id] = value;
      }
      return decode(value instanceof Date ? new Date(value.getTime()) : value);
    });
  };

  const absent = (count: number): number => fillValues(step, count, () => decode(undefined));
  const byShortcut = shortcut === "number" ? numbers : shortcut === "text" ? texts : others;
  const step: Step = { run: binding.column < 0 ? absent : byShortcut, column: NO_VALUES };
  return step;
}
