// Sort keys taken apart into columns, which are compared from first to last. Numbers, dates and
// text then sort as numbers do, and only other columns need a comparison to be called.
import { compare, compareDescending } from "../../../../src/order.js";
import { codeFor } from "../../../wire/shapes.js";
import { Texts } from "../../../wire/texts.js";
import { indicesFrom, type Lane, Shaped, valuesOf, type Vector } from "../../../wire/vector.js";
import { sortNumbers } from "./number-sort.js";
import { StringDigits, type TextDigits, UnitDigits } from "./text-digits.js";

export type Comparison = (left: unknown, right: unknown) => number;

/** Columns of one `origin` hold the same part of keys of the same form, so their digits compare. */
export type Column =
  | { kind: "numbers"; origin: string; values: Float64Array; sign: number }
  | { kind: "text"; origin: string; values: TextDigits; sign: number }
  | { kind: "other"; values: Lane; compare: Comparison };

type Of<Kind> = Extract<Column, { kind: Kind }>;

const MOST_TUPLE = 8;
const MOST_NESTING = 4;
/** Text that agrees this far is compared whole. */
const MOST_UNITS = 60;
const FEW = 8;

const isNumber = (value: unknown): boolean => typeof value === "number" && value === value;

function all(values: Lane, test: (value: unknown) => boolean): boolean {
  for (let at = 0; at < values.length; at++) if (!test(values[at])) return false;
  return true;
}

function asNumbers(values: Lane): Float64Array | undefined {
  if (values instanceof Float64Array) return values.includes(NaN) ? undefined : values;
  return values instanceof Int32Array || all(values, isNumber)
    ? new Float64Array(values as ArrayLike<number>)
    : undefined;
}

function asShaped(keys: Vector): Shaped | undefined {
  if (keys instanceof Shaped) return keys;
  const first: unknown = Array.isArray(keys) ? keys[0] : undefined;
  if (!Array.isArray(first) || first.length > MOST_TUPLE) return undefined;
  const columns = codeFor(first.length).split(keys as Lane);
  return columns && new Shaped(first.length, columns, keys.length);
}

/** The columns of the default order. */
export function columnsOf(keys: Vector, descending: boolean, path: string[] = []): Column[] {
  const shaped = path.length < MOST_NESTING && asShaped(keys);
  if (shaped) {
    const { shape, columns } = shaped;
    const names = typeof shape === "number" ? undefined : shape.toSorted();
    const inOrder = names?.map((name) => columns[(shape as string[]).indexOf(name)]) ?? columns;
    const form = JSON.stringify(names ?? shape);
    return inOrder.flatMap((column, at) =>
      columnsOf(column, descending, [...path, `${form}@${at}`]),
    );
  }
  const [sign, origin] = [descending ? -1 : 1, path.join()];
  const text = (values: TextDigits): Column[] => [
    { kind: "text", origin: `${origin} text`, values, sign },
  ];
  if (keys instanceof Texts) return text(new UnitDigits(keys));
  const values = valuesOf(keys);
  const numbers = asNumbers(values);
  if (numbers) return [{ kind: "numbers", origin: `${origin} number`, values: numbers, sign }];
  if (all(values, (value) => typeof value === "string")) {
    return text(new StringDigits(values as string[]));
  }
  if (all(values, (value) => value instanceof Date && isNumber(value.getTime()))) {
    const times = Float64Array.from(values as Date[], (date) => date.getTime());
    return [{ kind: "numbers", origin: `${origin} date`, values: times, sign }];
  }
  // Missing values stay last only where they are the whole key.
  const reversed: Comparison = path.length === 0 ? compareDescending : (a, b) => compare(b, a);
  return [{ kind: "other", values, compare: descending ? reversed : compare }];
}

function numbersInto(sort: ColumnSort, from: number, to: number, column: Of<"numbers">): void {
  const { digits, order } = sort;
  const { values, sign } = column;
  for (let at = from; at < to; at++) digits[at] = sign * values[order[at]];
}

function textInto(
  sort: ColumnSort,
  from: number,
  to: number,
  column: Of<"text">,
  offset: number,
): void {
  const { digits, order } = sort;
  const { values, sign } = column;
  for (let at = from; at < to; at++) digits[at] = sign * values.digitOf(order[at], offset);
}

class ColumnSort {
  readonly digits: Float64Array;

  constructor(
    readonly order: Int32Array,
    private readonly columns: readonly Column[],
  ) {
    this.digits = new Float64Array(order.length);
  }

  sort(from: number, to: number, index: number, offset: number): void {
    const column = this.columns[index];
    if (!column) return;
    if (column.kind === "other") return this.byComparison(from, to, index, column);
    if (column.kind === "numbers") numbersInto(this, from, to, column);
    else if (offset >= MOST_UNITS) {
      const { values, sign } = column;
      const byText: Comparison = (a, b) => (a === b ? 0 : a! < b! ? -sign : sign);
      return this.byComparison(from, to, index, { values: values.strings(), compare: byText });
    } else textInto(this, from, to, column, offset);
    sortNumbers(this, from, to);
    if (column.kind === "text") this.sortTies(from, to, index, offset + column.values.width);
    else if (index + 1 < this.columns.length) this.sortTies(from, to, index, 0);
  }

  private sortTies(from: number, to: number, index: number, further: number): void {
    const { digits, order } = this;
    const column = this.columns[index];
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && digits[end] === digits[start]) end++;
      if (end - start === 1) continue;
      const goesOn = column.kind === "text" && column.values.lengthOf(order[start]) >= further;
      this.sort(start, end, goesOn ? index : index + 1, goesOn ? further : 0);
    }
  }

  private byComparison(
    from: number,
    to: number,
    index: number,
    { values, compare }: { values: Lane; compare: Comparison },
  ): void {
    const { order } = this;
    if (to - from <= FEW) {
      for (let next = from + 1; next < to; next++) {
        const row = order[next];
        let at = next;
        for (; at > from && compare(values[order[at - 1]], values[row]) > 0; at--)
          order[at] = order[at - 1];
        order[at] = row;
      }
    } else {
      const rows = Array.from(order.subarray(from, to));
      order.set(
        rows.sort((a, b) => compare(values[a], values[b])),
        from,
      );
    }
    if (index + 1 === this.columns.length) return;
    for (let start = from, end = from + 1; start < to; start = end++) {
      while (end < to && compare(values[order[start]], values[order[end]]) === 0) end++;
      if (end - start > 1) this.sort(start, end, index + 1, 0);
    }
  }
}

/** The rows' indices in order. Rows that tie in every column stay as they came. */
export function orderBy(length: number, columns: readonly Column[]): Int32Array {
  const order = indicesFrom(0, length);
  const dense = columns.map((column) =>
    column.kind === "text"
      ? { ...column, values: column.values.denser?.() ?? column.values }
      : column,
  );
  new ColumnSort(order, dense).sort(0, length, 0, 0);
  return order;
}
