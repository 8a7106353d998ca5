// Which cell of a row goes to which field.
import { RunError } from "../../run-error.js";
import { alternatives, type Shape } from "../rows/shape.js";
import { asText, cellReader, type CellReader } from "./cells.js";
import type { Layout } from "./layout.js";
import { columnsNamed, type WantedField } from "./names.js";
import type { FileStyles } from "./styles.js";

export interface Binding extends CellReader {
  readonly name: string;
  /** -1 for a field that the file lacks and may lack. */
  readonly column: number;
  /** Whether the property is left out when it is `undefined`. */
  readonly optional: boolean;
}

export interface Columns {
  readonly bindings: readonly Binding[];
  /** A row has at least `least` cells, and any past `most` are empty. */
  readonly least: number;
  readonly most: number;
}

const NAMES_SHOWN = 50;

export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, NAMES_SHOWN).map((name) => JSON.stringify(name.slice(0, 80)));
  return shown.join(", ") + (names.length > NAMES_SHOWN ? ", …" : "");
}

/** `where` gives the header's place for messages. */
export function bindColumns(
  { header, headerLine }: Layout,
  shape: Shape | undefined,
  fields: readonly WantedField[] | undefined,
  styles: FileStyles,
  where: () => string,
): Columns {
  // Spreadsheets pad rows with empty cells, so columns with no name at the end need not be there.
  const least = header.findLastIndex((name) => name !== "") + 1;
  const twice = (names: readonly string[]): RunError =>
    new RunError(
      "BAD_HEADER",
      `${where()}: the columns ${listNames(names)} cannot be told apart. Rename one, or give ` +
        "names with the columns option and pass over the header with skipLines.",
    );

  if (!fields) {
    const values = shape && alternatives(shape).find((one) => one.kind === "dictionary");
    const seen = new Set<string>();
    const bindings = header.slice(0, least).map((title, column): Binding => {
      const name = title || `column_${column + 1}`;
      if (seen.has(name)) throw twice([name, name]);
      seen.add(name);
      const field = values?.kind === "dictionary" && { name, shape: values.of, optional: false };
      return {
        name,
        column,
        optional: false,
        ...(field ? cellReader(field, column, styles) : asText),
      };
    });
    return { bindings, least, most: least };
  }

  const missing: string[] = [];
  const bindings = fields.map((field): Binding => {
    const found = columnsNamed(field.name, header, fields);
    if (found.length > 1) throw twice(found.map((column) => header[column]));
    const { name, optional } = field;
    const [column = -1] = found;
    if (column >= 0) return { name, column, optional, ...cellReader(field, column, styles) };
    if (field.required) missing.push(name);
    return { name, column, optional, read: () => undefined, shortcut: undefined };
  });
  const matchesNothing = fields.length > 0 && bindings.every(({ column }) => column < 0);
  if (header.length > 0 && (missing.length > 0 || matchesNothing)) {
    const names = missing.length > 0 ? missing : fields.map(({ name }) => name);
    const advice =
      headerLine === 0
        ? "They are given by the columns option."
        : "If that is not the header, set columns, skipLines or delimiter.";
    throw new RunError(
      "MISSING_COLUMN",
      `${where()}: there is no column ${listNames(names)}. ` +
        `The columns are ${listNames(header)}. ${advice}`,
    );
  }
  return { bindings, least, most: header.length };
}
