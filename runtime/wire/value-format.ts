// A value is a flat list of tokens. Strings, booleans and null stand for themselves, and a number
// is an `Op` followed by its operands. An object's first mention gives only what is needed to make
// it empty; contents follow breadth-first, so cycles need no special case and depth needs no stack.
// This format never leaves a run, so it has no version.

export const enum Op {
  Number,
  NegativeZero,
  Undefined,
  BigInt,
  Utf16,
  RegisteredSymbol,
  WellKnownSymbol,
  /** An object that was mentioned before, by its ordinal. */
  Seen,
  /** A value that travels by reference. */
  Reference,
  /** Gives the object that follows the prototype of a project's class. */
  Instance,
  Object,
  BareObject,
  Array,
  /** An array with holes or named properties: every element is a property. */
  IrregularArray,
  Map,
  Set,
  Date,
  RegExp,
  Url,
  Error,
  Bytes,
}

export const errorClasses = [
  Error,
  TypeError,
  RangeError,
  SyntaxError,
  ReferenceError,
  EvalError,
  URIError,
] as const;

export const byteClasses = [
  ArrayBuffer,
  Buffer,
  DataView,
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
] as const;

/** Names the classes whose instances may travel, in the same way on every rank. */
export interface ClassTable {
  idOf(prototype: object): string | undefined;
  prototypeOf(id: string): object | undefined;
  /** For a prototype that has no id: the reason and the remedy, as whole sentences. */
  whyNot?(prototype: object): string | undefined;
}

export interface PackOptions {
  readonly classes?: ClassTable;
  /** What an error calls the value, as the start of a path. */
  readonly name?: string;
  /** A number for an object or function that travels by reference, else undefined. */
  readonly refer?: (value: object) => number | undefined;
  /** What an error advises about a function that `refer` turned down. */
  readonly functionRemedy?: string;
}

export interface UnpackOptions {
  readonly classes?: ClassTable;
  /** The inverse of `refer`. `holder` is the object that the value is about to be put in. */
  readonly resolve?: (reference: number, holder: object | undefined) => unknown;
  /** True takes over the duty of giving `instance` its prototype, for a class not yet built. */
  readonly adopt?: (classId: string, instance: object) => boolean;
}
