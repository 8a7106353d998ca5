import type { Shape } from "../rows/shape.js";

export type Test = (value: unknown) => boolean;

/** For a codec that takes only scalars and changes none: the same verdict, without io-ts's errors. */
export function testOf(shape: Shape): Test | undefined {
  if (!shape.genuine) return undefined;
  switch (shape.kind) {
    case "string":
      return (value) => typeof value === "string";
    case "number":
      return (value) => typeof value === "number";
    case "boolean":
      return (value) => typeof value === "boolean";
    case "null":
      return (value) => value === null;
    case "undefined":
      return (value) => value === undefined;
    case "literal": {
      const values = new Set(shape.values);
      return (value) => values.has(value) && !Number.isNaN(value);
    }
    case "readonly":
      return testOf(shape.of);
    case "refinement": {
      const inner = testOf(shape.of);
      const { test } = shape;
      return inner && ((value) => inner(value) && test(value));
    }
    case "union": {
      const tests = shape.members.map(testOf);
      if (!tests.every((test) => test !== undefined)) return undefined;
      return (value) => {
        for (const test of tests) if (test(value)) return true;
        return false;
      };
    }
    default:
      return undefined;
  }
}

/** Stands for the value of a row that must go to the general path. */
export const REFUSED: unique symbol = Symbol("refused");

/** A field's decoding, as `t.type` or `t.partial` does it. */
export function decoderOf(shape: Shape, optional: boolean): (input: unknown) => unknown {
  const test = testOf(shape);
  return (input) => {
    if (test?.(input) || (test && optional && input === undefined)) return input;
    const result = shape.codec.validate(input, [{ key: "", type: shape.codec, actual: input }]);
    // As in io-ts, -0 stays where a codec gives 0 for it.
    if (result._tag === "Right") return result.right === input ? input : result.right;
    return optional && input === undefined ? undefined : REFUSED;
  };
}
