// Draws a Parquet schema from values. It depends only on which values there are, not on their order.
import type { SchemaElement } from "hyparquet";
import { Refusal, under } from "./errors.js";
import { listed, sameNames } from "./table.js";
import { isRecord, kindOf, timeOf, tooDeep, wellFormed } from "./values.js";

type Kind =
  "null" | "boolean" | "number" | "bigint" | "string" | "Date" | "bytes" | "array" | "record";

/** What has been seen in one place of the rows. Plain data. */
export interface ValueType {
  kind: Kind;
  /** A record's fields. */
  names: readonly string[];
  /** The types of those fields, or of an array's elements. */
  parts: ValueType[];
}

const MAX_DEPTH = 32;

export const unknownType = (): ValueType => ({ kind: "null", names: [], parts: [] });

function settle(type: ValueType, kind: Kind, names: readonly string[] = []): void {
  if (type.kind === "null") {
    type.kind = kind;
    type.names = names.map(wellFormed).sort();
    type.parts = kind === "array" ? [unknownType()] : names.map(unknownType);
  } else if (type.kind !== kind) {
    const kinds = [type.kind, kind].sort().join(" and ");
    throw new Refusal(
      `a Parquet column has one type, but this has both ${kinds} values. Convert them to one.`,
      "MIXED_ROWS",
    );
  } else if (kind === "record" && !sameNames(type.names, names)) {
    throw new Refusal(
      `one value has the fields ${listed(type.names)} and another ${listed(names)}. Give all the ` +
        "same fields, with null for what is missing, or map them to an array of entries.",
      "MIXED_ROWS",
    );
  }
}

function within<T>(step: string | number, work: () => T): T {
  try {
    return work();
  } catch (thrown) {
    throw under(step, thrown);
  }
}

/** Checks values against their types, which it fills in, and makes copies that cannot change. */
export class Observer {
  /** About the size of all that it has copied. */
  bytes = 0;

  /** A date becomes its milliseconds, and `undefined` becomes `null`. */
  copy(value: unknown, type: ValueType, depth: number): unknown {
    this.bytes += 8;
    if (typeof value === "number") {
      if (type.kind !== "number") settle(type, "number");
      return value;
    }
    if (typeof value === "string") {
      if (type.kind !== "string") settle(type, "string");
      this.bytes += value.length;
      return wellFormed(value);
    }
    if (value === null || value === undefined) return null;
    if (typeof value === "boolean") {
      if (type.kind !== "boolean") settle(type, "boolean");
      return value;
    }
    if (typeof value === "bigint") {
      if (type.kind !== "bigint") settle(type, "bigint");
      if (BigInt.asIntN(64, value) === value) return value;
      throw new Refusal("the bigint does not fit Parquet's 64 bits. Map it to text.");
    }
    if (value instanceof Date) {
      if (type.kind !== "Date") settle(type, "Date");
      return timeOf(value);
    }
    return this.copyCompound(value, type, depth + 1);
  }

  private copyCompound(value: unknown, type: ValueType, depth: number): unknown {
    if (depth > MAX_DEPTH) throw tooDeep(MAX_DEPTH);
    if (value instanceof Uint8Array) {
      settle(type, "bytes");
      this.bytes += value.length;
      return new Uint8Array(value);
    }
    if (Array.isArray(value)) {
      settle(type, "array");
      return Array.from(value, (one, at) => within(at, () => this.copy(one, type.parts[0], depth)));
    }
    if (!isRecord(value)) {
      throw new Refusal(
        `Parquet cannot hold ${kindOf(value)}. Map it to an array, a record or text.`,
      );
    }
    const names = Object.keys(value);
    if (names.length === 0) throw new Refusal("Parquet has no record without fields. Use null.");
    settle(type, "record", names);
    return Object.fromEntries(
      type.names.map((name, at) => [
        name,
        within(name, () => this.copy(value[name], type.parts[at], depth)),
      ]),
    );
  }
}

/** Adds what `other` knows to `type`. `step` is its place, for a refusal. */
export function mergeType(type: ValueType, other: ValueType, step: string | number): void {
  if (other.kind === "null") return;
  within(step, () => {
    settle(type, other.kind, other.names);
    other.parts.forEach((part, at) => mergeType(type.parts[at], part, other.names[at] ?? 0));
  });
}

const TEXT = {
  type: "BYTE_ARRAY",
  converted_type: "UTF8",
  logical_type: { type: "STRING" },
} as const;
const LEAVES: Record<Exclude<Kind, "array" | "record">, Partial<SchemaElement>> = {
  null: { type: "INT32", logical_type: { type: "NULL" } },
  boolean: { type: "BOOLEAN" },
  number: { type: "DOUBLE" },
  bigint: { type: "INT64" },
  string: TEXT,
  bytes: { type: "BYTE_ARRAY" },
  Date: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MILLIS" },
  },
};

/** Everything is optional, so that the schema does not change with the day's data. */
export function elementsOf(name: string, { kind, names, parts }: ValueType): SchemaElement[] {
  const own = { name, repetition_type: "OPTIONAL" } as const;
  if (kind === "record") {
    const fields = names.flatMap((field, at) => elementsOf(field, parts[at]));
    return [{ ...own, num_children: names.length }, ...fields];
  }
  if (kind !== "array") return [{ ...own, ...LEAVES[kind] }];
  return [
    { ...own, converted_type: "LIST", logical_type: { type: "LIST" }, num_children: 1 },
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
    ...elementsOf("element", parts[0]),
  ];
}
