// io-ts codecs for values that JSON and CSV have no type for. They are built without io-ts itself,
// so that a program that uses no codec does not wait for it to load.
import type { Context, Type, Validate, Validation } from "io-ts";
import { parseIsoDate } from "./iso-date.js";

class Codec<A, O, I> implements Type<A, O, I> {
  declare readonly _A: A;
  declare readonly _O: O;
  declare readonly _I: I;

  constructor(
    readonly name: string,
    readonly is: (value: unknown) => value is A,
    readonly validate: Validate<I, A>,
    readonly encode: (value: A) => O,
    /** Tells readers what to make of a cell. */
    readonly _tag?: string,
  ) {}

  readonly decode = (input: I): Validation<A> =>
    this.validate(input, [{ key: "", type: this, actual: input }]);

  // TypeScript cannot relate two declarations of io-ts's signature, so this borrows it.
  readonly pipe = ((
    next: Type<unknown, A, A>,
    name = `pipe(${this.name}, ${next.name})`,
  ): unknown => {
    const validate = (input: I, context: Context): Validation<unknown> => {
      const first = this.validate(input, context);
      return first._tag === "Left" ? first : next.validate(first.right, context);
    };
    return new Codec<unknown, O, I>(name, next.is, validate, (b) => this.encode(next.encode(b)));
  }) as unknown as Type<A, O, I>["pipe"];

  asDecoder(): this {
    return this;
  }

  asEncoder(): this {
    return this;
  }
}

const validating =
  <A>(read: (input: unknown) => A | undefined): Validate<unknown, A> =>
  (value, context) => {
    const right = read(value);
    return right === undefined
      ? { _tag: "Left", left: [{ value, context }] }
      : { _tag: "Right", right };
  };

const isDate = (value: unknown): value is Date =>
  value instanceof Date && !Number.isNaN(value.getTime());

/**
 * A `Date` from ISO 8601 text, in UTC unless the text has an offset. In a CSV cell, other spellings
 * are read too: `31/01/2024`, `2024/01/31`, `31 Jan 2024`.
 */
export const date: Type<Date, string, unknown> = new Codec(
  "Date",
  isDate,
  validating((input) => {
    if (typeof input === "string") return parseIsoDate(input);
    return isDate(input) ? input : undefined;
  }),
  (value) => value.toISOString(),
  "rankflow/date",
);

const sinceEpoch = (name: string, unit: number): Type<Date, number, unknown> =>
  new Codec(
    name,
    isDate,
    validating((input) => {
      const value = typeof input === "number" ? new Date(Math.round(input * unit)) : input;
      return isDate(value) ? value : undefined;
    }),
    (value) => value.getTime() / unit,
    "rankflow/epoch",
  );

/** A `Date` from a number of seconds since 1970. */
export const dateFromSeconds = sinceEpoch("DateFromSeconds", 1000);

/** A `Date` from a number of milliseconds since 1970. */
export const dateFromMilliseconds = sinceEpoch("DateFromMilliseconds", 1);

/** A `bigint` from a whole number of any size, written as a number or as a string of digits. */
export const bigint: Type<bigint, string, unknown> = new Codec(
  "bigint",
  (value) => typeof value === "bigint",
  validating((input) => {
    if (typeof input === "bigint") return input;
    if (typeof input === "string") return /^[+-]?\d+$/.test(input) ? BigInt(input) : undefined;
    return Number.isSafeInteger(input) ? BigInt(input as number) : undefined;
  }),
  String,
  "rankflow/bigint",
);
