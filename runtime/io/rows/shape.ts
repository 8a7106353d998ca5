// What an io-ts codec is made of, as far as it shows.
import { createRequire } from "node:module";
import type * as t from "io-ts";

export type Codec = t.Decoder<unknown, unknown>;

export interface Field {
  readonly name: string;
  readonly shape: Shape;
  /** From `t.partial`: the property may be left out. */
  readonly optional: boolean;
}

export type LeafKind =
  "string" | "number" | "boolean" | "bigint" | "date" | "null" | "undefined" | "unknown" | "custom";

type Structure =
  | { readonly kind: LeafKind }
  | { readonly kind: "literal"; readonly values: readonly unknown[] }
  | { readonly kind: "refinement"; readonly of: Shape; readonly test: (value: unknown) => boolean }
  | { readonly kind: "exact" | "readonly" | "array" | "dictionary"; readonly of: Shape }
  | { readonly kind: "union" | "intersection" | "tuple"; readonly members: readonly Shape[] }
  | { readonly kind: "record"; readonly fields: readonly Field[] }
  | { readonly kind: "recursive"; readonly unfold: () => Shape };

/**
 * The structure says what a codec *asks for*, and may be believed for that. It says what the codec
 * *does* only if `genuine`: `withFallback(t.number, 0)` has the structure of a number too.
 */
export type Shape = Structure & { readonly codec: Codec; readonly genuine: boolean };

interface Parts {
  readonly _tag?: string;
  readonly props: Record<string, Codec>;
  readonly type: Codec;
  readonly types: readonly Codec[];
  readonly codomain: Codec;
  readonly value: unknown;
  readonly keys: object;
  readonly predicate: (value: unknown) => boolean;
}

const LEAVES = new Map<string | undefined, LeafKind>([
  ["StringType", "string"],
  ["NumberType", "number"],
  ["BooleanType", "boolean"],
  ["BigIntType", "bigint"],
  ["NullType", "null"],
  ["UndefinedType", "undefined"],
  ["VoidType", "undefined"],
  ["UnknownType", "unknown"],
  ["AnyType", "unknown"],
  ["rankflow/date", "date"],
  ["rankflow/bigint", "bigint"],
  ["rankflow/epoch", "number"],
]);

function structureOf(parts: Parts): Structure {
  switch (parts._tag) {
    case "LiteralType":
      return { kind: "literal", values: [parts.value] };
    case "KeyofType":
      return { kind: "literal", values: Object.getOwnPropertyNames(parts.keys) };
    case "RefinementType":
      return { kind: "refinement", of: shapeOf(parts.type), test: parts.predicate };
    case "ExactType":
      return { kind: "exact", of: shapeOf(parts.type) };
    case "ReadonlyType":
      return { kind: "readonly", of: shapeOf(parts.type) };
    case "ArrayType":
    case "ReadonlyArrayType":
      return { kind: "array", of: shapeOf(parts.type) };
    case "DictionaryType":
      return { kind: "dictionary", of: shapeOf(parts.codomain) };
    case "UnionType":
      return { kind: "union", members: parts.types.map(shapeOf) };
    case "IntersectionType":
      return { kind: "intersection", members: parts.types.map(shapeOf) };
    case "TupleType":
      return { kind: "tuple", members: parts.types.map(shapeOf) };
    case "RecursiveType":
      return { kind: "recursive", unfold: () => shapeOf(parts.type) };
    case "InterfaceType":
    case "PartialType": {
      const optional = parts._tag === "PartialType";
      const props = Object.entries(parts.props);
      return {
        kind: "record",
        fields: props.map(([name, codec]) => ({ name, shape: shapeOf(codec), optional })),
      };
    }
    default:
      return { kind: LEAVES.get(parts._tag) ?? "custom" };
  }
}

let builtIn: Map<string | undefined, t.Mixed> | undefined;

/** One codec of each kind that io-ts makes. It is loaded already, since a codec was given. */
function builtInCodecs(): Map<string | undefined, t.Mixed> {
  const io = createRequire(import.meta.url)("io-ts") as typeof t;
  const pair: [t.Mixed, t.Mixed] = [io.string, io.number];
  const codecs = [
    ...[io.string, io.number, io.boolean, io.null, io.undefined, io.void, io.unknown],
    ...[io.literal(0), io.keyof({}), io.Int, io.array(io.string), io.readonlyArray(io.string)],
    ...[io.type({}), io.partial({}), io.strict({}), io.union(pair), io.intersection(pair)],
  ];
  return new Map(codecs.map((codec) => [codec._tag, codec as t.Mixed]));
}

/** io-ts binds `decode` to its codec. What replaces `validate` in a copy replaces that too. */
const isBound = (decode: unknown): boolean =>
  typeof decode === "function" && decode.name.startsWith("bound ");

/** Whether the codec's `validate` is io-ts's own for its tag, and goes with the parts that it shows. */
function isGenuine(codec: Codec & Parts, structure: Structure): boolean {
  if (structure.kind === "custom" || !isBound(codec.decode)) return false;
  if (structure.kind === "readonly") return codec.validate === codec.type.validate;
  const model = (builtIn ??= builtInCodecs()).get(codec._tag);
  if (!model || String(model.validate) !== String(codec.validate)) return false;
  return structure.kind !== "record" || checksOnly(codec, structure.fields);
}

/** Catches a record codec that was given the `validate` of another. */
function checksOnly(codec: Codec, fields: readonly Field[]): boolean {
  const asked = new Set<string>();
  const probe = new Proxy(Object.fromEntries(fields.map(({ name }) => [name, undefined])), {
    get: (_, name) => void (typeof name === "string" && asked.add(name)),
  });
  try {
    const result = codec.validate(probe, []);
    const errors = result._tag === "Left" ? result.left : [];
    const codecs = new Map(fields.map(({ name, shape }) => [name, shape.codec]));
    return (
      asked.size === fields.length &&
      fields.every(({ name }) => asked.has(name)) &&
      errors.every(({ context: [entry] }) => !entry || codecs.get(entry.key) === entry.type)
    );
  } catch {
    // A field's own codec could not cope with `undefined`, so nothing was learnt.
    return true;
  }
}

const shapes = new WeakMap<Codec, Shape>();

export function shapeOf(codec: Codec): Shape {
  let shape = shapes.get(codec);
  if (!shape) {
    const structure = structureOf(codec as Codec & Parts);
    shape = { ...structure, codec, genuine: isGenuine(codec as Codec & Parts, structure) };
    shapes.set(codec, shape);
  }
  return shape;
}

/** The shapes that a value may have to match, with unions and wrappers taken apart. */
export function alternatives(shape: Shape, seen = new Set<Shape>()): Shape[] {
  if (seen.has(shape)) return [];
  seen.add(shape);
  switch (shape.kind) {
    case "refinement":
    case "exact":
    case "readonly":
      return alternatives(shape.of, seen);
    case "union":
    case "intersection":
      return shape.members.flatMap((member) => alternatives(member, seen));
    case "recursive":
      return alternatives(shape.unfold(), seen);
    default:
      return [shape];
  }
}
