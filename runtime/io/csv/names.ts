// Matches the codec's fields with a header's columns.
import { alternatives, type Field, type Shape } from "../rows/shape.js";

/** A name without its case, spacing and punctuation between words. */
const loosely = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_.\-\ufeff]+/g, "");

/** The columns that a field could mean: those with its very name, or else with a name like it. */
export function columnsNamed(
  field: string,
  header: readonly string[],
  fields: readonly { readonly name: string }[],
): number[] {
  const where = (test: (name: string) => boolean): number[] => {
    const found: number[] = [];
    for (let column = 0; column < header.length; column++) {
      if (test(header[column])) found.push(column);
    }
    return found;
  };
  const same = where((name) => name === field);
  if (same.length > 0) return same;
  const wanted = loosely(field);
  return where((name) => loosely(name) === wanted && !fields.some((other) => other.name === name));
}

export interface WantedField extends Field {
  /** Whether a file must have its column. */
  readonly required: boolean;
}

function mayBeUndefined({ shape }: Field): boolean {
  return alternatives(shape).some(({ kind, genuine, codec }) => {
    if (kind === "undefined" || genuine) return kind === "undefined";
    try {
      return codec.validate(undefined, [])._tag === "Right";
    } catch {
      return false;
    }
  });
}

/** Several shapes for one field: a cell is read as any of them asks. */
function merged(same: readonly WantedField[], required: boolean, optional: boolean): WantedField {
  const members = [...new Set(same.map((field) => field.shape))];
  if (members.length === 1) return { ...same[0], required, optional };
  const validate: Shape["codec"]["validate"] = (input, context) => {
    const results = members.map(({ codec }) => codec.validate(input, context));
    return results.find((result) => result._tag === "Right") ?? results[0];
  };
  const codec = { name: members[0].codec.name, validate, decode: (u: unknown) => validate(u, []) };
  const shape: Shape = { kind: "union", members, codec, genuine: false };
  return { name: same[0].name, shape, required, optional };
}

/** The fields of a codec for records, or `undefined` for one that does not name its fields. */
export function wantedFields(shape: Shape): WantedField[] | undefined {
  switch (shape.kind) {
    case "record":
      return shape.fields.map((field) => ({
        ...field,
        required: !field.optional && !mayBeUndefined(field),
      }));
    case "refinement":
    case "exact":
    case "readonly":
      return wantedFields(shape.of);
    case "union":
    case "intersection": {
      const lists = shape.members.map(wantedFields);
      if (!lists.every((list) => list !== undefined)) return undefined;
      const all = lists.flat();
      return [...new Set(all.map(({ name }) => name))].map((name) => {
        const same = all.filter((field) => field.name === name);
        if (shape.kind === "intersection") {
          const optional = same.every((field) => field.optional);
          return merged(
            same,
            same.some((field) => field.required),
            optional,
          );
        }
        const everywhere = same.length === lists.length;
        const optional = !everywhere || same.some((field) => field.optional);
        return merged(same, everywhere && same.every((field) => field.required), optional);
      });
    }
    default:
      return undefined;
  }
}
