// What a codec asks of a stored value. The codec then has the last word.
import { columnsNamed, type WantedField, wantedFields } from "../csv/names.js";
import { BadRow } from "../rows/format.js";
import { alternatives, type Shape } from "../rows/shape.js";
import { type Form, formsOf } from "./forms.js";
import type { Leaf, Struct } from "./schema.js";

function accepts({ codec }: Shape, value: unknown): boolean {
  try {
    return codec.validate(value, [])._tag === "Right";
  } catch {
    // It throws again when it is given the row, and that is reported.
    return false;
  }
}

const kindsOf = (shape: Shape): string[] =>
  alternatives(shape).flatMap((one) =>
    one.kind === "literal" ? one.values.map((value) => typeof value) : [one.kind],
  );

/** For a codec that does not show what it takes: the first form of each value that it accepts. */
function byTrial(forms: readonly Form[], shape: Shape): Form {
  function convert(stored: never): unknown {
    let fault: BadRow | undefined;
    for (const form of forms) {
      const value = form.convert(stored);
      if (value instanceof BadRow) fault ??= value;
      else if (accepts(shape, value)) return value;
    }
    return fault ?? forms[0].convert(stored);
  }
  return { kind: "other", convert, fails: "any time" };
}

export function formFor(leaf: Leaf, shape: Shape | undefined): Form {
  const forms = formsOf(leaf.element);
  const kinds = shape ? kindsOf(shape) : ["unknown"];
  if (forms.length === 1 || kinds.includes("unknown")) return forms[0];
  if (kinds.includes("custom")) return byTrial(forms, shape!);
  return forms.find(({ kind }) => kinds.includes(kind)) ?? forms[0];
}

/** What a stored null is given to the codec as. */
export function nullFor(shape: Shape | undefined, optional = false): null | undefined {
  if (!shape || accepts(shape, null)) return null;
  return optional || accepts(shape, undefined) ? undefined : null;
}

/** What `pick` finds in any of the alternatives of a value, as one shape. */
export function partOf(
  shape: Shape | undefined,
  pick: (one: Shape) => Shape | readonly Shape[] | undefined,
): Shape | undefined {
  const parts = (shape ? alternatives(shape) : []).flatMap((one) => pick(one) ?? []);
  if (parts.length <= 1) return parts[0];
  const validate: Shape["codec"]["validate"] = (input, context) =>
    (parts.find((part) => accepts(part, input)) ?? parts[0]).codec.validate(input, context);
  const codec = { name: parts[0].codec.name, validate, decode: (u: unknown) => validate(u, []) };
  return { kind: "union", members: parts, codec, genuine: false };
}

export const valuesOf = (shape: Shape | undefined): Shape | undefined =>
  partOf(shape, (one) => (one.kind === "dictionary" ? one.of : undefined));

/** A property of a record, and the stored field that it is read from. */
export interface Binding {
  readonly name: string;
  /** Into the struct's fields. More than one means that they cannot be told apart. */
  readonly places: readonly number[];
  readonly shape: Shape | undefined;
  readonly optional: boolean;
  readonly required: boolean;
}

function recordFields(shape: Shape): WantedField[] | undefined {
  const isValue = ({ kind }: Shape): boolean => kind !== "null" && kind !== "undefined";
  const members = alternatives(shape).filter(isValue);
  return (
    wantedFields(shape) ??
    (members.length > 0 ? wantedFields({ ...shape, kind: "union", members }) : undefined)
  );
}

/** The fields that the codec names, matched as CSV columns are, or else all. */
export function bindFields({ names }: Struct, shape: Shape | undefined): Binding[] {
  const fields = shape && recordFields(shape);
  if (fields) {
    return fields.map((field) => ({ ...field, places: columnsNamed(field.name, names, fields) }));
  }
  const each = { shape: valuesOf(shape), optional: false, required: true };
  const places = new Map<string, number[]>();
  names.forEach((name, at) => places.set(name, [...(places.get(name) ?? []), at]));
  return [...places].map(([name, found]) => ({ ...each, name, places: found }));
}
