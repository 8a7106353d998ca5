// What the JSON scanner is told to expect of a value: as much of a codec as it can check by itself.
import { Tag, type Cells } from "../fast/cells.js";
import type { Machine } from "../fast/machine.js";
import { flatRecord } from "../fast/steps.js";
import type { Shape } from "../rows/shape.js";

/** As in ../scanners/json.as. */
export const Flag = { safeInteger: 1, inOrder: 2, noOtherFields: 4 } as const;
const EXPECTATION_BYTES = 44;

export interface Expectation {
  /** A bit for each tag that the value may have. */
  readonly accepts: number;
  readonly flags?: number;
  readonly item?: Expectation;
  readonly fields?: ReadonlyArray<readonly [name: string, value: Expectation]>;
  /** The index of the cells in which the value is noted. */
  readonly slot?: number;
  /** Whether the codec gives something else than the value that it accepts. */
  readonly alters?: boolean;
}

export const bit = (tag: number): number => 1 << tag;
export const ANYTHING: Expectation = { accepts: -1 };

export const orMissing = (value: Expectation, optional: boolean): Expectation =>
  optional ? { ...value, accepts: value.accepts | bit(Tag.missing) } : value;

function either(a: Expectation, b: Expectation): Expectation | undefined {
  if (a.accepts & b.accepts & (bit(Tag.array) | bit(Tag.object))) return undefined;
  const flags = (a.flags ?? 0) | (b.flags ?? 0);
  return { ...a, ...b, accepts: a.accepts | b.accepts, flags, alters: a.alters || b.alters };
}

/** An expectation that no value meets unless the codec accepts it, if the codec is that simple. */
export function checkerOf(shape: Shape): Expectation | undefined {
  const record = flatRecord(shape);
  if (record) {
    const fields: Array<readonly [string, Expectation]> = [];
    let alters = record.exact;
    for (const { name, shape: part, optional } of record.fields) {
      const value = checkerOf(part);
      if (!value || !name.isWellFormed()) return undefined;
      // t.type adds a property that is missing and may be undefined.
      alters ||= value.alters === true || (!optional && (value.accepts & bit(Tag.missing)) !== 0);
      fields.push([name, orMissing(value, optional)]);
    }
    return { accepts: bit(Tag.object), fields, alters };
  }
  if (!shape.genuine) return undefined;
  switch (shape.kind) {
    case "string":
      return { accepts: bit(Tag.text) };
    case "number":
      return { accepts: bit(Tag.number), flags: Flag.safeInteger };
    case "boolean":
      return { accepts: bit(Tag.true) | bit(Tag.false) };
    case "null":
      return { accepts: bit(Tag.null) };
    case "undefined":
      return { accepts: bit(Tag.missing) };
    case "unknown":
      return ANYTHING;
    case "readonly":
      return checkerOf(shape.of);
    case "array": {
      const item = checkerOf(shape.of);
      return item && { accepts: bit(Tag.array), item, alters: item.alters };
    }
    case "union":
      return shape.members
        .map(checkerOf)
        .reduce((a, b) => a && b && either(a, b), { accepts: 0 } as Expectation | undefined);
    default:
      return undefined;
  }
}

export function bytesFor({ item, fields = [] }: Expectation): number {
  const own = EXPECTATION_BYTES + 64 + (item ? bytesFor(item) : 0);
  return fields.reduce((sum, [name, value]) => sum + 3 * name.length + 32 + bytesFor(value), own);
}

/** Lays the tree out as `Expectation`s of ../scanners/json.as. */
export function writeExpectations(
  machine: Machine,
  root: Expectation,
  cells: readonly Cells[],
): { root: number; anything: number } {
  const anything = machine.allocate(EXPECTATION_BYTES);
  const isRequired = ({ accepts }: Expectation): boolean => (accepts & bit(Tag.missing)) === 0;
  const write = (value: Expectation, address: number, name = ""): number => {
    const { accepts, flags = 0, item, fields = [], slot } = value;
    const first = fields.length > 0 ? machine.allocate(fields.length * EXPECTATION_BYTES) : 0;
    fields.forEach(([key, field], index) => write(field, first + index * EXPECTATION_BYTES, key));
    const words = [
      accepts,
      flags,
      slot === undefined ? 0 : cells[slot].address,
      item ? write(item, machine.allocate(EXPECTATION_BYTES)) : anything,
      first,
      first + fields.length * EXPECTATION_BYTES,
      fields.filter(([, field]) => isRequired(field)).length,
      machine.store(Buffer.from(name)),
      Buffer.byteLength(name),
      Number(isRequired(value)),
    ];
    machine.ints.set(words, address / 4);
    return address;
  };
  write(ANYTHING, anything);
  return { root: write(root, machine.allocate(EXPECTATION_BYTES)), anything };
}
