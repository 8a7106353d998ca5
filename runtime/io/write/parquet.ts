// Rows wait on disk as packed columns until the ranks agree on a schema. Row groups are then encoded
// by all ranks, each on its own, and a file is its row groups with a footer that says where they are.
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import type { RowGroup, SchemaElement } from "hyparquet";
import type * as Library from "hyparquet-writer";
import type { Output } from "../../../src/operators/write-options.js";
import { Wire } from "../../wire/wire.js";
import { under } from "./errors.js";
import type { Agreement, Format, RowBuffer } from "./format.js";
import { elementsOf, mergeType, Observer, unknownType, type ValueType } from "./parquet-schema.js";
import { agreeOnColumns, type SeenColumns, Table } from "./table.js";

interface Seen extends SeenColumns {
  readonly types: readonly ValueType[];
}

const MAGIC = Buffer.from("PAR1");
const ROW_GROUP_BYTES = 4 * 2 ** 20;
const wire = new Wire({ columnar: true, packs: true });

function startFile(
  schema: SchemaElement[],
  gzip: boolean | undefined,
): [Library.ParquetWriter, Library.ByteWriter] {
  const library = createRequire(import.meta.url)("hyparquet-writer") as typeof Library;
  const writer = new library.ByteWriter();
  const compression = gzip ? ({ codec: "GZIP", compressors: { GZIP: gzipSync } } as const) : {};
  return [new library.ParquetWriter({ writer, schema, ...compression }), writer];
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

function columnSource(name: string, data: unknown[]): Library.ColumnSource {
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

function agreement(seen: readonly Seen[], gzip: boolean | undefined): Agreement {
  const columns = agreeOnColumns(seen);
  const places = seen.map(({ names }) => columns.map((name) => names.indexOf(name)));
  const fields = columns.flatMap((name, column) => {
    const type = unknownType();
    seen.forEach(({ types }, rank) =>
      mergeType(type, types[places[rank][column]] ?? unknownType(), name),
    );
    return elementsOf(name, type);
  });
  const schema = [{ name: "root", num_children: columns.length }, ...fields];
  return {
    hasEmptyFile: columns.length > 0,
    encoding: {
      runBytes: ROW_GROUP_BYTES,
      encode(run, read) {
        const data = columns.map((): unknown[] => []);
        for (const segment of run) {
          const lanes = wire.open(new Uint8Array(read(segment)));
          data.forEach((values, column) => {
            const lane = lanes[places[segment.rank][column]];
            for (let at = 0; at < lane.length; at++) values.push(lane[at]);
          });
        }
        const [file, out] = startFile(schema, gzip);
        const columnData = columns.map((name, column) => columnSource(name, data[column]));
        void file.write({ columnData, rowGroupSize: data[0].length });
        return { bytes: out.getBytes().subarray(MAGIC.length), summary: file.row_groups[0] };
      },
    },
    *contentOf(segments, read) {
      const [file, out] = startFile(schema, gzip);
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
    agree: (seen) => agreement(seen, options.gzip),
  };
}
