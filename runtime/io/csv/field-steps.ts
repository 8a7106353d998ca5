// From one column's cells to its field's values, with `CellReader.read` for all but plain cells.
import { Marks, Tag, textAt, type Cells } from "../fast/cells.js";
import { decoderOf, testOf, type Test } from "../fast/scalars.js";
import { fillValues, NO_VALUES, rowsPassing, type Step } from "../fast/steps.js";
import { alternatives, type Shape } from "../rows/shape.js";
import type { Binding } from "./columns.js";
import type { FileStyles } from "./styles.js";

const isGenuinely = (shape: Shape, kind: Shape["kind"]): boolean =>
  shape.genuine && shape.kind === kind;

/** Whether no cell can fail the field's codec. */
export function takesAnyCell(shape: Shape | undefined): boolean {
  if (!shape || isGenuinely(shape, "string") || isGenuinely(shape, "unknown")) return true;
  if (!shape.genuine || shape.kind !== "union") return false;
  const kinds = shape.members.map(({ kind, genuine }) => (genuine ? kind : "custom"));
  return kinds.includes("string") && kinds.every((kind) => /^(string|null|undefined)$/.test(kind));
}

function marksFor({ column }: Binding, { options, fractionMarks }: FileStyles): number {
  if (options.decimal) return Marks[`always${options.decimal}`];
  const settled = fractionMarks.get(column);
  return Marks["."] | Marks[","] | (settled ? Marks[`always${settled}`] : 0);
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

  const numbers = (count: number): number => {
    const values = cells.numbers;
    const unparsed = cells.parseNumbers(count, marksFor(binding, styles));
    const valueAt = (row: number): unknown =>
      Number.isNaN(values[row]) ? readCell(row, cells.text(row)) : values[row];
    if (!shape || !test || mayBeMissing)
      return fillValues(step, count, (row) => decode(valueAt(row)));
    step.column = { kind: "numbers", values };
    if (unparsed === 0 && isGenuinely(shape, "number")) return count;
    return rowsPassing(count, (row) => {
      const value = valueAt(row);
      return typeof value === "number" && test((values[row] = value));
    });
  };

  const texts = (count: number): number => {
    const column = cells.texts(count);
    if (!isVerbatim) {
      return fillValues(step, count, (row) => {
        const text = textAt(column, row);
        return decode(text === "" ? readCell(row, text) : text);
      });
    }
    step.column = column;
    return takesAnyCell(shape) ? count : rowsPassing(count, (row) => test!(textAt(column, row)));
  };
  const isVerbatim = shortcut === "text" && test && !mayBeMissing && read("", false) === "";

  let remembered = { words: [] as readonly string[], values: new Map<number, unknown>() };
  /** Dates, booleans and the like: a text that repeats is read once. */
  const others = (count: number): number => {
    const column = cells.texts(count);
    if (column.kind !== "words") {
      return fillValues(step, count, (row) => decode(readCell(row, column.values[row])));
    }
    const { words } = column.dictionary;
    if (remembered.words !== words) remembered = { words, values: new Map() };
    const { values } = remembered;
    return fillValues(step, count, (row) => {
      const id = column.ids[row];
      let value = values.get(id);
      if (value === undefined) {
        value = readCell(row, words[id]);
        if (words[id] !== "") values.set(id, value);
      }
      return decode(value instanceof Date ? new Date(value.getTime()) : value);
    });
  };

  const absent = (count: number): number => fillValues(step, count, () => decode(undefined));
  const byShortcut = shortcut === "number" ? numbers : shortcut === "text" ? texts : others;
  const step: Step = { run: binding.column < 0 ? absent : byShortcut, column: NO_VALUES };
  return step;
}
