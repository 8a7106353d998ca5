// JSON.parse rounds whole numbers past 2^53. Where the codec asks for a bigint they are read
// exactly, and where it asks for a number they are refused rather than changed.
import { BadRow } from "../rows/format.js";
import { alternatives, type Shape } from "../rows/shape.js";
import { survivesAsNumber, tooLargeForNumber } from "../rows/whole-numbers.js";

const UNSAFE_DIGITS = 16;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/** Whether a number may be too long to be exact. This strides, where a pattern would crawl. */
export function mayBeUnsafe(json: string): boolean {
  for (let last = UNSAFE_DIGITS - 1; last < json.length;) {
    let before = last;
    while (before >= 0 && isDigit(json.charCodeAt(before))) before--;
    if (last - before < UNSAFE_DIGITS) last = before;
    else if (json[before] !== ".") return true;
    else while (isDigit(json.charCodeAt(last))) last++;
    last += UNSAFE_DIGITS;
  }
  return false;
}

/** The same JSON, with each long whole number as a string. */
const withDigitsKept = (json: string): unknown =>
  JSON.parse(
    json.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token)),
  );

function partsOf(shape: Shape, key?: string): readonly Shape[] {
  switch (shape.kind) {
    case "record":
      return shape.fields.filter(({ name }) => (key ?? name) === name).map((field) => field.shape);
    case "tuple":
      return shape.members.filter((_, index) => key === undefined || key === String(index));
    case "array":
    case "dictionary":
      return [shape.of];
    default:
      return [];
  }
}

function hasBigints(shape: Shape, seen = new Set<Shape>()): boolean {
  return alternatives(shape, seen).some(
    (one) => one.kind === "bigint" || partsOf(one).some((part) => hasBigints(part, seen)),
  );
}

/** What the codec asks for at one place in a record. */
class Place {
  readonly bigint: boolean;
  readonly number: boolean;
  private readonly shapes: readonly Shape[];
  private readonly named: ReadonlySet<string>;
  private readonly below = new Map<string | undefined, Place>();

  constructor(shapes: readonly Shape[]) {
    this.shapes = [...new Set(shapes.flatMap((shape) => alternatives(shape)))];
    this.bigint = this.shapes.some(({ kind }) => kind === "bigint");
    this.number = this.shapes.some(({ kind }) => kind === "number" || kind === "custom");
    this.named = new Set(
      this.shapes.flatMap((shape) => {
        if (shape.kind === "tuple") return Object.keys(shape.members);
        return shape.kind === "record" ? shape.fields.map(({ name }) => name) : [];
      }),
    );
  }

  get isDeclared(): boolean {
    return this.shapes.length > 0;
  }

  at(key: string): Place {
    const slot = this.named.has(key) ? key : undefined;
    let place = this.below.get(slot);
    if (!place) {
      // What a custom codec does with the inside of a value is unknown, so it must not be rounded.
      const parts = this.shapes.flatMap((one) =>
        one.kind === "custom" ? [one] : partsOf(one, key),
      );
      this.below.set(slot, (place = new Place(parts)));
    }
    return place;
  }
}

function settle(place: Place, value: unknown, exact: unknown, path: string): unknown {
  if (typeof value === "number") {
    if (Number.isSafeInteger(value)) return place.bigint && !place.number ? BigInt(value) : value;
    if (typeof exact !== "string") return value;
    if (place.bigint) return BigInt(exact);
    if (!place.number || survivesAsNumber(exact)) return value;
    throw new BadRow(`${path && `field ${path.slice(1)}: `}${tooLargeForNumber(exact)}`);
  }
  if (typeof value !== "object" || value === null) return value;
  const parts = value as Record<string, unknown>;
  for (const key of Object.keys(parts)) {
    const below = place.at(key);
    if (!below.isDeclared) continue;
    const twin = (exact as Record<string, unknown> | undefined)?.[key];
    parts[key] = settle(below, parts[key], twin, `${path}.${key}`);
  }
  return value;
}

/** Mends `value`, which JSON.parse made of `json`, in place. Throws a `BadRow` if it cannot. */
export type NumberRule = (value: unknown, json: string) => unknown;

export function numberRule(shape: Shape): NumberRule {
  const root = new Place([shape]);
  const always = hasBigints(shape);
  return (value, json) => {
    if (mayBeUnsafe(json)) return settle(root, value, withDigitsKept(json), "");
    return always ? settle(root, value, undefined, "") : value;
  };
}
