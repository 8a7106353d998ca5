// Decides, field by field, what the JSON scanner checks, what it notes, and what is built from that.
import { useOfProperty, type Use } from "../../../src/summary.js";
import { Tag, type Cells } from "../fast/cells.js";
import { decoderOf, testOf } from "../fast/scalars.js";
import { flatRecord, type FlatRecord, type Step } from "../fast/steps.js";
import { alternatives, type Codec, type Field, type Shape } from "../rows/shape.js";
import { ANYTHING, bit, checkerOf, Flag, orMissing, type Expectation } from "./expectations.js";
import { numberStep, objectStep, textStep, valueStep, type Member } from "./field-steps.js";

const ABSENT = bit(Tag.missing) | bit(Tag.null);

const pass: Codec["decode"] = (right) => ({ _tag: "Right", right });
const UNDECLARED: Shape = {
  kind: "unknown",
  genuine: true,
  codec: { name: "unknown", decode: pass, validate: pass },
};

/** How one field is read. There is no step for a field that the scanner deals with alone. */
export interface Design {
  readonly field: Field;
  readonly built: boolean;
  readonly expectation: Expectation;
  readonly step?: (cells: readonly Cells[]) => Step;
}

export const membersOf = (designs: readonly Design[], cells: readonly Cells[]): Member[] =>
  designs.flatMap(({ field, built, step }) => (step ? [{ field, built, step: step(cells) }] : []));

export const objectOf = (designs: readonly Design[]): Expectation => ({
  accepts: bit(Tag.object),
  fields: designs.map(({ field, expectation }) => [field.name, expectation]),
});

/** The tag of a codec that only takes strings, or only numbers, and leaves them as they are. */
function soleTag({ shape, optional }: Field): number | undefined {
  if (optional || !testOf(shape)) return undefined;
  const kinds = alternatives(shape).flatMap((one): string[] =>
    one.kind === "literal" ? one.values.map((value) => typeof value) : [one.kind],
  );
  if (kinds.every((kind) => kind === "string")) return Tag.text;
  return kinds.every((kind) => kind === "number") ? Tag.number : undefined;
}

/** A record's fields and the undeclared ones that handlers read, unless those would be inherited. */
export function fieldsUsed({ fields, exact }: FlatRecord, use: Use): readonly Field[] | undefined {
  const others = (use === "all" ? [] : use)
    .filter(([name]) => !fields.some((field) => field.name === name))
    .map(([name]) => ({ name, shape: UNDECLARED, optional: true }));
  const all = [...fields, ...others];
  const isOdd = ({ name }: Field): boolean => name in Object.prototype || !name.isWellFormed();
  return all.some(isOdd) || (exact && others.length > 0) ? undefined : all;
}

export class Designer {
  slots = 0;
  textSlots = 0;

  /** `maybeAbsent` tells that a row may lack the object that has these fields. */
  fields(fields: readonly Field[], use: Use, maybeAbsent: boolean): Design[] {
    return fields.map((field) => {
      const built = use === "all" || use.some(([name]) => name === field.name);
      const checker = checkerOf(field.shape);
      if (checker && !built)
        return { field, built, expectation: orMissing(checker, field.optional) };
      const inner = useOfProperty(use, field.name);
      const reading =
        this.inParts(field, inner, checker, maybeAbsent) ?? this.whole(field, checker, maybeAbsent);
      return { field, built, ...reading };
    });
  }

  private inParts(
    { shape, optional }: Field,
    use: Use,
    checker: Expectation | undefined,
    maybeAbsent: boolean,
  ): Pick<Design, "expectation" | "step"> | undefined {
    const absent = ((checker?.accepts ?? 0) & ABSENT) | (optional ? bit(Tag.missing) : 0);
    const isSimple = checker && (checker.accepts & ~ABSENT) === bit(Tag.object);
    // A field's own codec must not be run for a row that lacks the object.
    if (use === "all" || ((absent || maybeAbsent) && !isSimple)) return undefined;
    const members = shape.kind === "union" && isSimple ? shape.members : [shape];
    const record = members.map(flatRecord).find((flat) => flat !== undefined);
    const fields = record && fieldsUsed(record, use);
    if (!fields || ((absent || maybeAbsent) && checker?.alters)) return undefined;
    const designs = this.fields(fields, use, maybeAbsent || absent !== 0);
    const slot = absent ? this.slots++ : undefined;
    return {
      expectation: { ...objectOf(designs), accepts: bit(Tag.object) | absent, slot },
      step: (cells) =>
        objectStep(membersOf(designs, cells), slot === undefined ? slot : cells[slot]),
    };
  }

  private whole(
    field: Field,
    checker: Expectation | undefined,
    maybeAbsent: boolean,
  ): Pick<Design, "expectation" | "step"> {
    const slot = this.slots++;
    const tag = maybeAbsent ? undefined : soleTag(field);
    if (tag !== Tag.number) this.textSlots++;
    if (tag !== undefined) {
      const step = tag === Tag.text ? textStep : numberStep;
      const expectation = { accepts: bit(tag), flags: Flag.safeInteger, slot };
      return { expectation, step: (cells) => step(cells[slot], field) };
    }
    const expectation = { ...orMissing(checker ?? ANYTHING, field.optional), slot };
    const { shape, optional } = field;
    const decoding =
      checker && !checker.alters ? undefined : { shape, decode: decoderOf(shape, optional) };
    return {
      expectation,
      step: (cells) => valueStep(cells[slot], expectation.accepts, decoding),
    };
  }
}

/** For items that are used whole, columns can stand only for lines with just the codec's fields. */
export function asDeclared(designs: readonly Design[], exact: boolean): Expectation {
  const present = designs.map((design) => {
    const { field, expectation } = design;
    const mayLack = field.optional && (checkerOf(field.shape) ?? testOf(field.shape)) !== undefined;
    const accepts = expectation.accepts & ~(mayLack ? 0 : bit(Tag.missing));
    return { ...design, expectation: { ...expectation, accepts } };
  });
  return { ...objectOf(present), flags: Flag.inOrder | (exact ? 0 : Flag.noOtherFields) };
}
