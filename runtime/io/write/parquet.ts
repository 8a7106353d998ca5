// Rows wait on disk as packed columns until the ranks agree on a schema. Row groups are then encoded
// by all ranks, each on its own, and a file is its row groups with a footer that says where they are.
import type { RowGroup, SchemaElement } from "hyparquet";
import type { ByteWriter, ColumnSource, ParquetWriter } from "hyparquet-writer";
import type { Output } from "../../../src/operators/write-options.js";
import type { Lane } from "../../wire/lanes.js";
import { Wire } from "../../wire/wire.js";
import { under } from "./errors.js";
import type { Agreement, Encoding, Format, RowBuffer } from "./format.js";
import { writeFlatChunk } from "./parquet-chunk.js";
import { writerLibrary } from "./parquet-library.js";
import { elementsOf, mergeType, Observer, unknownType, type ValueType } from "./parquet-schema.js";
import { agreeOnColumns, type SeenColumns, Table } from "./table.js";

interface Seen extends SeenColumns {
  readonly types: readonly ValueType[];
}

const MAGIC = Buffer.from("PAR1");
const ROW_GROUP_BYTES = 4 * 2 ** 20;
const wire = new Wire({ columnar: true, packs: true });

type Codec = "SNAPPY" | "GZIP";

function startFile(schema: SchemaElement[], codec: Codec): [ParquetWriter, ByteWriter] {
  const { ByteWriter, ParquetWriter, compressors } = writerLibrary();
  const writer = new ByteWriter();
  return [new ParquetWriter({ writer, schema, codec, compressors, createdBy: "rankflow" }), writer];
}

function holds(values: readonly unknown[], test: (value: number) => boolean): boolean {
  return values.some((value) =>
    typeof value === "number"
      ? test(value)
      : typeof value === "object" &&
        value !== null &&
        !(value instanceof Uint8Array) &&
        holds(Object.values(value), test),
  );
}

function columnSource(name: string, data: unknown[]): ColumnSource {
  return {
    name,
    data,
    offsetIndex: false,
    // A dictionary would take -0 for 0.
    encoding: holds(data, (value) => Object.is(value, -0)) ? "PLAIN" : undefined,
    // Bounds leave NaN out, and readers that sort it last would skip the row group by them.
    statistics: !holds(data, Number.isNaN),
  };
}

function movedBy(distance: bigint, group: RowGroup): RowGroup {
  const columns = group.columns.map(({ file_offset, meta_data }) => {
    const { data_page_offset: data, dictionary_page_offset: dictionary } = meta_data!;
    return {
      file_offset: file_offset + distance,
      meta_data: {
        ...meta_data!,
        data_page_offset: data + distance,
        dictionary_page_offset: dictionary && dictionary + distance,
      },
    };
  });
  return { ...group, columns };
}

function agreement(seen: readonly Seen[], codec: Codec): Agreement {
  const columns = agreeOnColumns(seen);
  const places = seen.map(({ names }) => columns.map((name) => names.indexOf(name)));
  const types = columns.map((name, column) => {
    const type = unknownType();
    seen.forEach((one, rank) =>
      mergeType(type, one.types[places[rank][column]] ?? unknownType(), name),
    );
    return type;
  });
  const fields = columns.flatMap((name, column) => elementsOf(name, types[column]));
  const schema = [{ name: "root", num_children: columns.length }, ...fields];

  const encode: Encoding["encode"] = (run, read) => {
    const opened = run.map((segment) => wire.open(new Uint8Array(read(segment))));
    const rows = run.reduce((sum, segment) => sum + segment.rows, 0);
    const [file, out] = startFile(schema, codec);
    const chunks = columns.flatMap((name, column) => {
      const lanes: Lane[] = run.map(({ rank }, at) => opened[at][places[rank][column]]);
      const { kind } = types[column];
      if (kind === "number" || kind === "string") {
        return writeFlatChunk(out, codec, { name, isText: kind === "string", lanes, rows });
      }
      const columnData = [
        columnSource(
          name,
          lanes.flatMap((lane) => Array.from(lane)),
        ),
      ];
      void file.write({ columnData, rowGroupSize: rows });
      return file.row_groups.pop()!.columns;
    });
    const summary: RowGroup = {
      columns: chunks,
      num_rows: BigInt(rows),
      total_byte_size: chunks.reduce(
        (sum, one) => sum + one.meta_data!.total_uncompressed_size,
        0n,
      ),
    };
    return { bytes: out.getBytes().subarray(MAGIC.length), summary };
  };

  return {
    hasEmptyFile: columns.length > 0,
    encoding: { runBytes: ROW_GROUP_BYTES, encode },
    *contentOf(segments, read) {
      const [file, out] = startFile(schema, codec);
      let distance = 0n;
      yield MAGIC;
      for (const segment of segments) {
        yield read(segment);
        file.row_groups.push(movedBy(distance, segment.summary as RowGroup));
        file.num_rows += BigInt(segment.rows);
        distance += BigInt(segment.bytes);
      }
      void file.finish();
      yield out.getBytes().subarray(MAGIC.length);
    },
  };
}

export function parquetFormat(options: Output["options"]): Format<Seen> {
  const table = new Table(options.columns);
  const types: ValueType[] = [];

  function buffer(tag: number): RowBuffer {
    const observer = new Observer();
    const columns: unknown[][] = [];
    return {
      add(row) {
        const cells = table.cellsOf(row, tag);
        let at = 0;
        try {
          for (; at < cells.length; at++) {
            (columns[at] ??= []).push(observer.copy(cells[at], (types[at] ??= unknownType()), 0));
          }
        } catch (thrown) {
          throw under(table.names[at], thrown);
        }
        return observer.bytes;
      },
      take: () => wire.seal(columns) as Uint8Array,
    };
  }

  return {
    extension: ".parquet",
    defaultFileBytes: 128 * 2 ** 20,
    segmentBytes: 2 ** 18,
    buffer,
    seen: () => ({ names: table.names, first: table.first, types }),
    agree: (seen) => agreement(seen, options.gzip ? "GZIP" : "SNAPPY"),
  };
}
