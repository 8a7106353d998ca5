// States that are a combiner's own records, which each result is written into.
import { codeFor, type Shape } from "../../wire/shapes.js";
import { numbersOf, Shaped, type Vector } from "../../wire/vector.js";
import type { Cell } from "../aggregators/cells.js";

/**
 * Where values and results are literals of one shape and the combine only reads them, the state is
 * our own copy. Then neither is ever allocated.
 */
export function shapeInPlace(cell: Cell, ofValue: Shape | undefined): Shape | undefined {
  if (cell.kind !== "state" || cell.first) return undefined;
  const { pure, shape } = cell.adder.summary ?? {};
  const onlyReads = pure && cell.adder.use(0) !== "all";
  return onlyReads && JSON.stringify(shape) === JSON.stringify(ofValue) ? shape : undefined;
}

const isNumber = (value: unknown): boolean => typeof value === "number";

/** Whether states like this one would travel as numbers. */
export const isLight = (state: unknown, shape: Shape | undefined): boolean =>
  shape ? Object.values(state as object).every(isNumber) : isNumber(state);

/** The first `length` states, in typed columns if they are all numbers. */
export function asLane(states: unknown[], length: number, shape: Shape | undefined): Vector {
  const columns = shape && codeFor(shape).numbers(states, length);
  if (columns) return new Shaped(shape, columns, length);
  states.length = length;
  return numbersOf(states) ?? states;
}
