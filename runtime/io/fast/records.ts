// Builds records from columns where a batch cannot say what they are: when they may be absent, have
// properties that may be left out, or must pass through a codec whole.
import { arrayOf } from "../../wire/vector.js";
import { type Batch, type Column, columnAsVector } from "../batch.js";

export interface Property {
  readonly name: string;
  /** Left out where it is `undefined`. */
  readonly optional: boolean;
}

export type RecordBuilder = (columns: Batch["columns"], count: number) => unknown[];

function sourceFor(properties: readonly Property[], columns: readonly Column[]): string {
  const isWords = (index: number): boolean => columns[index].kind === "words";
  const valueOf = (i: number): string =>
    isWords(i) ? `words${i}[ids${i}[row]]` : `values${i}[row]`;
  const keyOf = (i: number): string => JSON.stringify(properties[i].name);
  const firstOptional = properties.findIndex(({ optional }) => optional);
  const indexes = [...properties.keys()];
  const always = firstOptional < 0 ? indexes : indexes.slice(0, firstOptional);
  return [
    ...indexes.map((i) =>
      isWords(i)
        ? `const ids${i} = columns[${i}].ids, words${i} = columns[${i}].dictionary.words;`
        : `const values${i} = columns[${i}].values;`,
    ),
    "const records = new Array(count);",
    "for (let row = 0; row < count; row++) {",
    `  const record = { ${always.map((i) => `${keyOf(i)}: ${valueOf(i)}`).join(", ")} };`,
    ...indexes.slice(always.length).map((i) => {
      const guard = properties[i].optional ? `if (${valueOf(i)} !== undefined) ` : "";
      return `  ${guard}record[${keyOf(i)}] = ${valueOf(i)};`;
    }),
    "  records[row] = record;",
    "}",
    "return records;",
  ].join("\n");
}

/** No property may be named `__proto__`. */
export function recordBuilder(properties: readonly Property[]): RecordBuilder {
  let kinds: string | undefined;
  let build: RecordBuilder;
  return (given, count) => {
    const columns = given.map((column): Column => {
      if (column.kind !== "records") return column;
      return { kind: "values", values: arrayOf(columnAsVector(column, count)) };
    });
    const current = columns.map(({ kind }) => kind[0]).join("");
    if (current !== kinds) {
      build = new Function("columns", "count", sourceFor(properties, columns)) as RecordBuilder;
      kinds = current;
    }
    return build(columns, count);
  };
}
