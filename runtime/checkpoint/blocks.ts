// A block is a batch of items, column by column. docs/checkpoint-format.md describes it.
import { projectClasses } from "../shipping/index.js";
import { Shaped, valuesOf, type Vector } from "../wire/vector.js";
import { Wire } from "../wire/wire.js";
import { nativeBuffer, storedBytes } from "./byte-order.js";
import { readValues, ValueWriter } from "./values.js";

type Layout =
  | readonly ["int32" | "float64" | "dates"]
  | readonly ["values", bytes: number]
  | readonly ["tuples", columns: readonly Layout[]]
  | readonly ["records", columns: readonly Layout[], names: readonly string[]];

const isPlainDate = (value: unknown): value is Date =>
  value instanceof Date &&
  Object.getPrototypeOf(value) === Date.prototype &&
  Reflect.ownKeys(value).length === 0;

export class BlockWriter {
  private readonly values = new ValueWriter();
  /** A trip through it finds the columns, and refuses with its path what cannot be stored. */
  private readonly wire = new Wire({ classes: projectClasses, columnar: true, packs: true });

  block(items: Vector): Buffer {
    const columns: Buffer[] = [];
    const layout = this.column(
      this.wire.openColumns(this.wire.seal([items]))[0],
      items.length,
      columns,
    );
    const header = Buffer.from(JSON.stringify([items.length, layout]));
    const prefix = Buffer.alloc(4);
    prefix.writeUInt32LE(header.length);
    return Buffer.concat([prefix, header, ...columns]);
  }

  private column(vector: Vector, length: number, out: Buffer[]): Layout {
    if (vector instanceof Shaped) {
      const columns = vector.columns.map((column) => this.column(column, length, out));
      const { shape } = vector;
      return typeof shape === "number" ? ["tuples", columns] : ["records", columns, shape];
    }
    if (vector instanceof Int32Array || vector instanceof Float64Array) {
      out.push(storedBytes(vector.subarray(0, length)));
      return [vector instanceof Int32Array ? "int32" : "float64"];
    }
    const values = Array.from(valuesOf(vector)).slice(0, length);
    if (values.every(isPlainDate)) {
      out.push(storedBytes(Float64Array.from(values, (date) => date.getTime())));
      return ["dates"];
    }
    return ["values", out[out.push(Buffer.from(this.values.text(values))) - 1].length];
  }
}

/** The blocks of a segment whose checksum was right. */
export function* readBlocks(segment: Buffer): Generator<Vector> {
  let at = 0;
  const take = (bytes: number): Buffer => segment.subarray(at, (at += bytes));
  function column(layout: Layout, length: number): Vector {
    switch (layout[0]) {
      case "int32":
        return new Int32Array(nativeBuffer(take(4 * length), 4));
      case "float64":
        return new Float64Array(nativeBuffer(take(8 * length), 8));
      case "dates":
        return Array.from(column(["float64"], length) as Float64Array, (time) => new Date(time));
      case "values":
        return readValues(take(layout[1]).toString());
      default: {
        const columns = layout[1].map((inner) => column(inner, length));
        return new Shaped(layout[0] === "tuples" ? columns.length : layout[2], columns, length);
      }
    }
  }
  while (at < segment.length) {
    const [length, layout] = JSON.parse(take(take(4).readUInt32LE()).toString()) as [
      number,
      Layout,
    ];
    yield column(layout, length);
  }
}
