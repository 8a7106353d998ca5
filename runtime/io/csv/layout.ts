// Finds a file's delimiter and header. Only its start is looked at, so all ranks agree.
import { isUtf8 } from "node:buffer";
import type { CsvOptions } from "../../../src/file-source.js";
import { RunError } from "../../run-error.js";
import { DEFAULT_MAX_RECORD_BYTES } from "../rows/format.js";
import { countLines, nextLine, skipLines } from "../text/line-ends.js";
import type { TextFile } from "../text/text-file.js";
import { columnsNamed, type WantedField } from "./names.js";
import { MOST_CELLS, type Dialect } from "./records.js";
import { Sample, SAMPLE_ROWS, type Row } from "./sample.js";

const DELIMITERS = [",", ";", "\t", "|"];
const FIRST_HEAD_BYTES = 16_000;

export interface Layout {
  readonly dialect: Dialect;
  /** The names of the columns, trimmed. Empty for a file with no rows at all. */
  readonly header: readonly string[];
  /** The header's line, or 0 if the names were given. */
  readonly headerLine: number;
  /** The content offset of the first record. */
  readonly dataStart: number;
  /** How many rows above the header were taken for a title. */
  readonly titleRows: number;
}

interface Choice {
  readonly sample: Sample;
  /** The index of the header, or of the first record where there is none. */
  readonly row: number;
}

const namesOf = (row: Row): string[] => row.cells.map((cell) => cell.trim());
const filled = (row: Row): number => row.cells.filter((cell) => cell.trim() !== "").length;

/** The first row that has the codec's columns. */
function byFields(
  samples: Sample[],
  fields: readonly WantedField[],
  rows: number,
): Choice | undefined {
  const fits = (row: Row | undefined): boolean => {
    if (!row) return false;
    // A quoted name after ", " has its quotes still, until the padding is recognised.
    const names = namesOf(row).map((name) => (row.padded ? name.replace(/^"|"$/g, "") : name));
    const has = ({ name }: WantedField): boolean => columnsNamed(name, names, fields).length > 0;
    return fields.every((field) => !field.required || has(field)) && fields.some(has);
  };
  for (let row = 0; row < rows; row++) {
    const sample = samples.find((candidate) => fits(candidate.row(row)));
    if (sample) return { sample, row };
  }
  return undefined;
}

/** How many rows at the top are a title, notes, or names for groups of columns. */
function titleRows(rows: readonly Row[], width: number): number {
  const isNote = (row: Row): boolean => row.cells[0].startsWith("#") && row.cells.length !== width;
  const header = rows.findIndex((row) => !isNote(row) && 2 * filled(row) > width);
  if (header <= 0 || rows[header].cells.length !== width) return 0;
  const above = rows.slice(0, header);
  if (above.every(isNote)) return header;
  if (
    rows[header].cells.some((cell) => /^\s*[+-]?[\d.,]+\s*$/.test(cell) && !/^\d{4}$/.test(cell))
  ) {
    return 0;
  }
  // A lone word above may as well be the header of a file with one column.
  const isProse = (row: Row): boolean =>
    /[\s:]/.test(row.cells[0].trim()) || (row.cells.length === width && row.cells[0] !== "");
  return rows[header].afterBlank || above.every(isProse) ? header : 0;
}

/** The delimiter that cuts most rows into the same number of cells. */
function byRegularity(samples: Sample[], mayHaveTitle: boolean, width?: number): Choice {
  let best = { sample: samples[0], row: 0, score: 0 };
  for (const sample of samples) {
    const rows = sample.all();
    const counts = new Map<number, number>();
    for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
    const [commonest] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0];
    const row = mayHaveTitle && commonest > 1 ? titleRows(rows, commonest) : 0;
    const usual = width ?? rows[row]?.cells.length ?? 0;
    if (usual < 2) continue;
    const table = rows.slice(row);
    const regular = table.filter(({ cells, malformed }) => cells.length === usual && !malformed);
    // More columns only break a tie.
    const score = regular.length / table.length + Math.min(usual, 1000) / 1e6;
    if (score > best.score) best = { sample, row, score };
  }
  return best;
}

/** A spreadsheet that separates by semicolons writes none in a single column, and quotes no comma. */
function isColumnOfDecimals({ sample, row }: Choice): boolean {
  const [header, ...rest] = sample.all().slice(row);
  const isCut = ({ cells }: Row): boolean => cells.length > 1;
  const isNumber = ({ cells }: Row): boolean => /^[+-]?\d[\d.\s]*(,\d+)?$/.test(cells.join());
  const cut = rest.filter(isCut).length;
  return 2 * cut > rest.length && !isCut(header) && rest.every(isNumber);
}

function choose(
  bytes: Buffer,
  options: CsvOptions,
  fields: readonly WantedField[] | undefined,
): Choice {
  const hint = /^"?sep=([\t !#-~])"?[,;\t]*(?:[\r\n]|$)/i.exec(bytes.toString("latin1", 0, 256));
  const start = Math.max(
    hint ? nextLine(bytes, 0, bytes.length) : 0,
    skipLines(bytes, 0, options.skipLines ?? 0),
  );
  const { quote = '"', columns } = options;
  const given = options.delimiter ?? hint?.[1];
  const occurring = DELIMITERS.filter((mark) => mark !== quote && bytes.includes(mark, start));
  // A file with one column has no delimiter to find, and then only a comma cuts a cell.
  const candidates = given ? [given] : [...new Set([quote === "," ? ";" : ",", ...occurring])];
  const sampleBy = (mark: string): Sample => {
    const dialect: Dialect = {
      delimiter: mark.charCodeAt(0),
      quote: quote === false ? -1 : quote.charCodeAt(0),
      comment: options.comment === undefined ? undefined : Buffer.from(options.comment),
      trim: options.trim ?? false,
    };
    return new Sample(dialect, bytes, start);
  };
  const samples = candidates.map(sampleBy);
  const searches = options.skipLines === undefined && !columns;
  const named =
    fields && !columns ? byFields(samples, fields, searches ? SAMPLE_ROWS : 1) : undefined;
  if (named && !given && occurring.join() === "," && isColumnOfDecimals(named)) {
    return { sample: sampleBy(";"), row: named.row };
  }
  const { sample, row } = named ?? byRegularity(samples, searches, columns?.length);
  return { sample: options.trim === undefined ? sample.unpadded(row) : sample, row };
}

function checkHeader(header: Row, bytes: Buffer, where: string, encoding: string): void {
  if (!isUtf8(bytes.subarray(header.start, header.next))) {
    throw new RunError(
      "BAD_ENCODING",
      `${where}: the header is not valid ${encoding}. ` +
        'Name the file\'s encoding with the encoding option, such as "windows-1252".',
    );
  }
  if (header.malformed) {
    throw new RunError(
      "BAD_HEADER",
      `${where}: a name in the header has text after its closing quote. ` +
        "Check the delimiter option, or set quote: false if the file does not use quoting.",
    );
  }
  if (header.cells.length === MOST_CELLS) {
    throw new RunError(
      "BAD_HEADER",
      `${where}: the header has ${MOST_CELLS} columns or more. Are the file's line ends missing?`,
    );
  }
}

export function findLayout(
  text: TextFile,
  options: CsvOptions,
  fields: readonly WantedField[] | undefined,
): Layout {
  const limit = options.maxRecordBytes ?? DEFAULT_MAX_RECORD_BYTES;
  for (let length = FIRST_HEAD_BYTES; ; length *= 4) {
    const head = text.head(length);
    const { bytes } = text.decode(head.bytes.subarray(text.textStart));
    const { sample, row } = choose(bytes, options, fields);
    const first = sample.row(row);
    const settled = sample.row(row + 2) !== undefined || (first && length > 1 << 20);
    if (!settled && !head.whole && length <= limit) continue;
    const { dialect } = sample;
    const layoutFrom = (offset: number, header: readonly string[], headerLine: number): Layout => {
      const dataLine = countLines(bytes, 0, offset);
      const dataStart =
        offset === bytes.length
          ? head.bytes.length
          : skipLines(head.bytes, text.textStart, dataLine);
      return { dialect, header, headerLine, dataStart, titleRows: row };
    };
    // With no header there can be only blank rows, or a faulty record that reading will report.
    if (options.columns || !first) return layoutFrom(sample.start, options.columns ?? [], 0);
    const line = 1 + countLines(bytes, 0, first.start);
    checkHeader(first, bytes, `${text.name}:${line}`, text.encoding.name ?? "utf-8");
    return layoutFrom(first.next, namesOf(first), line);
  }
}
