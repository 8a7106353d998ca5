import type { RowGroup } from "hyparquet";
import type { OpenFile } from "../files/open-file.js";
import { hyparquet, Unsupported } from "./library.js";
import { schemaOf, type Struct } from "./schema.js";

export interface Group {
  readonly chunks: RowGroup["columns"];
  readonly rows: number;
  /** How many rows of the file come before it. */
  readonly firstRow: number;
  /** A byte of the file. The split that has this byte reads the group. Never falls. */
  readonly position: number;
}

export interface Footer {
  readonly schema: Struct;
  readonly groups: readonly Group[];
}

const TAIL_BYTES = 8;

export function startOf({ meta_data }: RowGroup["columns"][number]): number {
  const [data, dictionary] = [meta_data!.data_page_offset, meta_data!.dictionary_page_offset];
  // Some writers put 0 for "none".
  return Number(dictionary && (dictionary < data || data === 0n) ? dictionary : data);
}

export function readFooter(file: OpenFile): Footer {
  const { size } = file.stamp;
  const tail = file.slice(Math.max(0, size - TAIL_BYTES), TAIL_BYTES);
  const magic = tail.toString("latin1", 4);
  if (magic === "PARE") throw new Unsupported("it is encrypted. Decrypt it first");
  if (magic !== "PAR1") {
    throw new Error(
      file.slice(0, 4).toString("latin1") === "PAR1"
        ? "it has no footer. Was it cut short, or is it still being written?"
        : "it does not start as a Parquet file does. For text, use fromCsv, fromNdjson or fromFiles",
    );
  }
  const length = tail.readUInt32LE(0) + TAIL_BYTES;
  if (length > size) throw new Error("its footer is longer than the file");
  const { parquetMetadata, parquetSchema } = hyparquet();
  const bytes = new Uint8Array(file.slice(size - length, length));
  const metadata = parquetMetadata(bytes.buffer, { geoparquet: false });
  let [firstRow, position] = [0, 0];
  const groups = metadata.row_groups.map(({ columns, num_rows }): Group => {
    if (columns.some((chunk) => chunk.file_path || !chunk.meta_data)) {
      throw new Unsupported("its columns are encrypted, or are kept in other files");
    }
    const rows = Number(num_rows);
    if (!(rows >= 0)) throw new Error("a row group has no count of rows");
    position = Math.min(size - 1, Math.max(position, columns[0] ? startOf(columns[0]) : 0));
    return { chunks: columns, rows, firstRow: (firstRow += rows) - rows, position };
  });
  return { schema: schemaOf(parquetSchema(metadata)), groups };
}
