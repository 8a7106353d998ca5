// How each property of a row gets its values, and what has to be checked of them.
import type { Column } from "../batch.js";
import type { Shape } from "../rows/shape.js";
import { Assembly } from "./assembly.js";
import {
  assembled,
  cannotFail,
  type ColumnSource,
  constant,
  hasNoNull,
  paged,
  type Slice,
} from "./columns.js";
import type { Group } from "./footer.js";
import { chunkOf, Pages } from "./pages.js";
import type { Node } from "./schema.js";
import { valueAt } from "./values.js";
import { type Binding, formFor, nullFor } from "./wishes.js";

export interface FieldReader extends Binding {
  sourceFor(group: Group): ColumnSource;
  /** Whether the group's values are left unread. */
  skips(group: Group): boolean;
  /** What the field's codec makes of the values, or undefined if it refuses one. */
  decode(slice: Slice, count: number): Column | undefined;
}

/** Stands in for the values of a field that nothing looks at. */
const PLACEHOLDERS: Readonly<Record<string, unknown>> = { string: "", number: 0, boolean: false };

/** Whether the codec is known to give back every value of this kind as it is. */
function takesAll(shape: Shape | undefined, kind: string): boolean {
  if (!shape) return true;
  if (!shape.genuine) return false;
  if (shape.kind === "readonly") return takesAll(shape.of, kind);
  if (shape.kind !== "union") return shape.kind === kind || shape.kind === "unknown";
  const isPlain = (member: Shape): boolean =>
    member.genuine && ["string", "number", "boolean", "null", "undefined"].includes(member.kind);
  return shape.members.every(isPlain) && shape.members.some((member) => member.kind === kind);
}

function validated(shape: Shape, column: Column, count: number): Column | undefined {
  const values = new Array<unknown>(count);
  try {
    for (let i = 0; i < count; i++) {
      const result = shape.codec.validate(valueAt(column, i), []);
      if (result._tag === "Left") return undefined;
      values[i] = result.right;
    }
  } catch {
    // The row's own decoding meets the same error, and knows where.
    return undefined;
  }
  return { kind: "values", values };
}

/** `node` is undefined for a field that the file lacks and may lack. */
export function fieldReader(
  binding: Binding,
  node: Node | undefined,
  { fast, unused }: { fast: boolean; unused: boolean },
): FieldReader {
  const { shape, optional } = binding;
  const checked: FieldReader["decode"] = ({ column, faulty }, count) =>
    faulty ? undefined : shape ? validated(shape, column, count) : column;
  if (!fast || node?.kind !== "leaf") {
    const source = node ? assembled(new Assembly(node, binding)) : constant(undefined);
    return { ...binding, sourceFor: () => source, skips: () => false, decode: checked };
  }

  const form = formFor(node, shape);
  const nothing = nullFor(shape, optional);
  const takesValues = takesAll(shape, form.kind);
  const takesNull = takesAll(shape, String(nothing)) || (optional && nothing === undefined);
  const stored = paged(new Pages(node, form), nothing);
  const placeholder = constant(PLACEHOLDERS[form.kind] ?? null);
  const skips = (group: Group): boolean => {
    const chunk = chunkOf(group, node);
    return (
      unused && takesValues && cannotFail(chunk, form) && (takesNull || hasNoNull(chunk, node))
    );
  };
  return {
    ...binding,
    skips,
    sourceFor: (group) => (skips(group) ? placeholder : stored),
    decode: (slice, count) =>
      !slice.faulty && takesValues && (takesNull || !slice.mixed)
        ? slice.column
        : checked(slice, count),
  };
}
