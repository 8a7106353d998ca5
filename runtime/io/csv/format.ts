import type { CsvOptions } from "../../../src/file-source.js";
import type { Machines } from "../fast/machine.js";
import type { ReadHints } from "../input.js";
import { FAST_PATHS_OFF, type Format } from "../rows/format.js";
import { shapeOf, type Codec } from "../rows/shape.js";
import { readingBack } from "../write/read-back.js";
import { bindColumns, listNames, type Columns } from "./columns.js";
import { fastCsv } from "./fast.js";
import { findLayout, type Layout } from "./layout.js";
import { wantedFields } from "./names.js";
import { quotingOf } from "./quoting.js";
import { RowReader } from "./rows.js";
import { FileStyles } from "./styles.js";

function describe(layout: Layout, { bindings }: Columns, styles: FileStyles): string[] {
  const { dialect, header, headerLine } = layout;
  const { decimal } = styles.options;
  const lines = [`delimiter ${JSON.stringify(String.fromCharCode(dialect.delimiter))}`];
  if (dialect.trim === "start") lines.push("spaces before cells are dropped");
  lines.push(headerLine > 0 ? `header on line ${headerLine}` : "no header");
  for (const { name, column } of bindings) {
    const facts: string[] = [];
    if (column < 0) facts.push("has no column");
    else if (header[column] !== name) facts.push(`is column ${JSON.stringify(header[column])}`);
    if (
      styles.numberColumns.includes(column) &&
      (decimal ?? styles.decimalMark(column, ".")) === ","
    ) {
      facts.push("has decimal commas");
    }
    const order = styles.dateColumns.includes(column) && styles.dateOrder(column);
    if (order) facts.push(`has the ${order === "dmy" ? "day" : "month"} first`);
    if (facts.length > 0) lines.push(`${name} ${facts.join(" and ")}`);
  }
  return lines;
}

function noticesOf({ titleRows, headerLine, header }: Layout, { bindings }: Columns): string[] {
  const absent = bindings.filter(({ column }) => column < 0).map(({ name }) => name);
  return [
    ...(titleRows > 0 ? [`took line ${headerLine} for the header and skipped what is above`] : []),
    ...(absent.length > 0 && header.length > 0 ? [`found no column for ${listNames(absent)}`] : []),
  ];
}

export function csvFormat(
  codec: Codec | undefined,
  given: CsvOptions,
  hints: ReadHints,
  machines: Machines,
): Format {
  const shape = codec && shapeOf(codec);
  const fields = shape && wantedFields(shape);
  const fastPathFor = hints.fast ? fastCsv(machines, shape, hints.use) : () => FAST_PATHS_OFF;
  const readBack = readingBack(given);
  return (text) => {
    const { options, adapt } = readBack(text.file.stamp);
    const layout = findLayout(text, options, fields);
    const styles = new FileStyles(text, layout, options);
    const where = (): string => `${text.name}:${layout.headerLine || 1}`;
    const columns = adapt(bindColumns(layout, shape, fields, styles, where));
    const rows = new RowReader(layout, columns, codec, styles);
    return {
      dataStart: layout.dataStart,
      readRecord: (window, items) => rows.readRecord(window, items),
      fast: fastPathFor(layout, columns, styles),
      quoting: quotingOf(layout.dialect),
      describe: () => describe(layout, columns, styles),
      notices: noticesOf(layout, columns),
    };
  };
}
