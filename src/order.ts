// The default order of `sortBy`: total over all data, and agreeing with `<` within a type.

const enum Rank {
  Boolean,
  Number,
  String,
  Date,
  List,
  Other,
  NaN,
  Null,
  Undefined,
}

function rankOf(value: unknown): Rank {
  switch (typeof value) {
    case "number":
      return value === value ? Rank.Number : Rank.NaN;
    case "string":
      return Rank.String;
    case "bigint":
      return Rank.Number;
    case "boolean":
      return Rank.Boolean;
    case "undefined":
      return Rank.Undefined;
    default:
      if (value === null) return Rank.Null;
      if (value instanceof Date) return Number.isNaN(value.getTime()) ? Rank.NaN : Rank.Date;
      return Array.isArray(value) || ArrayBuffer.isView(value) ? Rank.List : Rank.Other;
  }
}

/** An object's contents as a list that does not depend on the order in which they were added. */
export function sortedContents(object: object): unknown[] {
  if (object instanceof Map || object instanceof Set) return [...object].sort(compare);
  return Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1));
}

/** `open` holds the objects that are being compared further up, so that a cycle ends. */
function compareWithin(left: unknown, right: unknown, open: unknown[] | undefined): number {
  if (left === right) return 0;
  const rank = rankOf(left);
  const apart = rank - rankOf(right);
  if (apart !== 0 || rank >= Rank.NaN) return apart;
  if (rank <= Rank.Date) return left! < right! ? -1 : left! > right! ? 1 : 0;
  if (open?.includes(left)) return 0;
  const a = rank === Rank.List ? (left as unknown[]) : sortedContents(left as object);
  const b = rank === Rank.List ? (right as unknown[]) : sortedContents(right as object);
  let inner: unknown[] | undefined;
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (typeof a[at] === "object") inner ??= [...(open ?? []), left];
    const order = compareWithin(a[at], b[at], inner);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

export function compare(left: unknown, right: unknown): number {
  if (typeof left === "number" && typeof right === "number") {
    if (left < right) return -1;
    if (left > right) return 1;
  }
  return compareWithin(left, right, undefined);
}

/** The reverse of `compare`, except that missing values stay last. */
export function compareDescending(left: unknown, right: unknown): number {
  const missing = rankOf(left) >= Rank.NaN || rankOf(right) >= Rank.NaN;
  return missing ? compare(left, right) : compare(right, left);
}
