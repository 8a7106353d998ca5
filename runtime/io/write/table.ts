// The columns of CSV and Parquet output. Each rank takes them from its own first row, and the ranks
// compare when all rows are written, so that none waits for another.
import { Refusal } from "./errors.js";
import { isRecord, kindOf, wellFormed } from "./values.js";

export interface SeenColumns {
  /** In the order of this rank's cells. Empty if it had no row and none were given. */
  readonly names: readonly string[];
  /** The fields of its first row in the flow's order. */
  readonly first: { readonly tag: number; readonly names: readonly string[] } | undefined;
}

export const listed = (names: readonly string[]): string =>
  names.map((name) => JSON.stringify(name)).join(", ");

export const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && new Set([...a, ...b]).size === a.length;

const differentFields = (a: readonly string[], b: readonly string[]): Refusal =>
  new Refusal(
    `one row has the fields ${listed(a)} and another ${listed(b)}. Give all rows the same ` +
      "fields, or list every field in the columns option.",
    "MIXED_ROWS",
  );

function fieldsOf(row: unknown): string[] {
  if (Array.isArray(row)) return Array.from(row, (_, at) => `column_${at + 1}`);
  if (isRecord(row)) return Object.keys(row);
  throw new Refusal(`a row must be a record or a tuple, not ${kindOf(row)}. Map it to one.`);
}

type Fill = (row: unknown, cells: unknown[]) => boolean;

/** Takes the cells of a plain record that has just these fields in this order, by fixed names. */
function generateFill(names: readonly string[]): Fill {
  const source = `return (row, cells) => {
    if (typeof row !== "object" || row === null) return false;
    if (Object.getPrototypeOf(row) !== Object.prototype) return false;
    let count = 0;
    for (const name in row) if (name !== names[count++]) return false;
    if (count !== names.length) return false;
    ${names.map((name, at) => `cells[${at}] = row[${JSON.stringify(name)}];`).join("\n    ")}
    return true;
  };`;
  return new Function("names", source)(names) as Fill;
}

export class Table implements SeenColumns {
  names: readonly string[] = [];
  first: SeenColumns["first"];
  private places = new Map<string, number>();
  private fill: Fill = () => false;
  private hasTuples = false;
  private readonly cells: unknown[] = [];

  constructor(private readonly given: readonly string[] | undefined) {
    if (given) this.settle(given);
  }

  /** The row's values in the order of `names`, until the next call. */
  cellsOf(row: unknown, tag: number): readonly unknown[] {
    if (this.first === undefined || tag < this.first.tag) {
      this.first = { tag, names: this.given ?? fieldsOf(row) };
      if (this.names.length === 0) this.settle(this.first.names);
    }
    if (this.fill(row, this.cells)) return this.cells;
    return Array.isArray(row) && this.takesTuple(row) ? row : this.placed(row);
  }

  private settle(names: readonly string[]): void {
    if (names.length === 0) throw new Refusal("a row must have a field.");
    if (names.includes("")) throw new Refusal("a column's name cannot be empty. Rename the field.");
    this.names = names;
    this.places = new Map(names.map((name, at) => [name, at]));
    this.fill = generateFill(names);
    this.hasTuples = names.every((name, at) => name === `column_${at + 1}`);
  }

  private takesTuple({ length }: readonly unknown[]): boolean {
    if (!this.given) return this.hasTuples && length === this.names.length;
    if (length === this.names.length) return true;
    throw new Refusal(
      `the columns option has ${this.names.length} names, but the tuple has ${length} values.`,
      "MIXED_ROWS",
    );
  }

  private placed(row: unknown): unknown[] {
    const fields = fieldsOf(row);
    if (!this.given && !sameNames(this.names, fields)) throw differentFields(this.names, fields);
    const values = Array.isArray(row) ? row : Object.values(row as object);
    const cells = new Array<unknown>(this.names.length).fill(undefined);
    fields.forEach((name, at) => {
      const place = this.places.get(name);
      if (place !== undefined) return void (cells[place] = values[at]);
      throw new Refusal(
        `the columns option lacks ${listed([name])}. Add it, or drop the field with map.`,
        "MIXED_ROWS",
      );
    });
    return cells;
  }
}

/** The given columns, or else the fields of the flow's first row. */
export function agreeOnColumns(seen: readonly SeenColumns[]): readonly string[] {
  const firsts = seen.flatMap(({ first }) => first ?? []).sort((a, b) => a.tag - b.tag);
  const { names } = firsts[0] ?? seen[0];
  const other = firsts.find((first) => !sameNames(names, first.names));
  if (other) throw differentFields(names, other.names);
  return names.map(wellFormed);
}
