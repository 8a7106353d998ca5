// One file's rows under one codec: which columns are read, and how their values become items.
import { RunError } from "../../run-error.js";
import type { Batch } from "../batch.js";
import { listNames } from "../csv/columns.js";
import type { ReadHints } from "../input.js";
import { decodeRow, excerpt, type Wording } from "../rows/decode.js";
import { BadRow, FAST_PATHS_OFF } from "../rows/format.js";
import { type Codec, type Shape, shapeOf } from "../rows/shape.js";
import { setField } from "./assembly.js";
import type { Slice } from "./columns.js";
import { fieldReader, type FieldReader } from "./fields.js";
import type { Struct } from "./schema.js";
import { valueAt } from "./values.js";
import { type Binding, bindFields } from "./wishes.js";

/** Whether decoding a row is just decoding each of its fields. */
function isFieldwise(shape: Shape): boolean {
  if (!shape.genuine) return false;
  if (shape.kind === "exact" || shape.kind === "readonly") return isFieldwise(shape.of);
  return shape.kind === "record" && shape.fields.every(({ optional }) => !optional);
}

function checkBindings(file: string, { names }: Struct, bindings: readonly Binding[]): void {
  const twice = bindings.find(({ places }) => places.length > 1);
  if (twice) {
    const alike = listNames(twice.places.map((place) => names[place]));
    throw new RunError(
      "BAD_HEADER",
      `${file}: the columns ${alike} cannot be told apart. Name the field exactly as one of them.`,
    );
  }
  const absent = bindings.filter(({ places }) => places.length === 0);
  const missing = absent.length === bindings.length ? absent : absent.filter((one) => one.required);
  if (missing.length === 0) return;
  throw new RunError(
    "MISSING_COLUMN",
    `${file}: there is no column ${listNames(missing.map(({ name }) => name))}. ` +
      `The columns are ${listNames(names)}.`,
  );
}

const wording: Wording = {
  place: ([name, ...rest]) =>
    `column ${JSON.stringify(name)}${rest.map((key) => `.${key}`).join("")}`,
  found: (_, value) => (typeof value === "bigint" ? `${value}n` : excerpt(value)),
};

export class Rows {
  readonly fields: readonly FieldReader[];
  /** Why rows cannot be delivered as columns, if they cannot. */
  readonly obstacle: string | undefined;
  private readonly names: readonly string[];

  constructor(
    file: string,
    schema: Struct,
    private readonly codec: Codec | undefined,
    { fast, use }: ReadHints,
  ) {
    const shape = codec && shapeOf(codec);
    const bindings = bindFields(schema, shape);
    checkBindings(file, schema, bindings);
    if (!fast) this.obstacle = FAST_PATHS_OFF;
    else if (shape && !isFieldwise(shape))
      this.obstacle = "the codec is not one t.type or t.strict";
    const isUsed = (name: string): boolean =>
      this.obstacle !== undefined || use === "all" || use.some(([used]) => used === name);
    this.names = bindings.map(({ name }) => name);
    this.fields = bindings.map((binding) =>
      fieldReader(binding, schema.fields[binding.places[0]], {
        fast,
        unused: !isUsed(binding.name),
      }),
    );
  }

  /** All the rows at once, or undefined if they must be decoded one by one. */
  batchOf(slices: readonly Slice[], length: number): Batch | undefined {
    if (this.obstacle !== undefined) return undefined;
    const columns = this.fields.map((field, at) => field.decode(slices[at], length));
    const isWhole = columns.every((column) => column !== undefined);
    return isWhole ? { length, fields: this.names, columns } : undefined;
  }

  /** What the codec is given. A value that could not be read is a `BadRow`. */
  recordAt(slices: readonly Slice[], row: number): Record<string, unknown> {
    const record: Record<string, unknown> = {};
    for (let at = 0; at < slices.length; at++) {
      const { name, optional } = this.fields[at];
      const value = valueAt(slices[at].column, row);
      if (value !== undefined || !optional) setField(record, name, value);
    }
    return record;
  }

  /** Throws a `BadRow`, or what the codec throws. */
  itemAt(slices: readonly Slice[], row: number): unknown {
    for (let at = 0; at < slices.length; at++) {
      const value = slices[at].faulty && valueAt(slices[at].column, row);
      if (value instanceof BadRow) {
        throw new BadRow(`${wording.place([this.names[at]])}: ${value.reason}`);
      }
    }
    const record = this.recordAt(slices, row);
    return this.codec ? decodeRow(this.codec, record, wording) : record;
  }
}
