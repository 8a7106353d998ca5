// States that are a combiner's own records, which each result is written into.
import { additionsOf } from "../../shipping/index.js";
import { codeFor, type Shape } from "../../wire/shapes.js";
import { numbersOf, Shaped, type Vector } from "../../wire/vector.js";
import type { Cell } from "../aggregators/cells.js";

export interface InPlace {
  readonly shape: Shape;
  /** Gives the parts of the state that change, under these keys. */
  readonly combine: unknown;
  readonly changes: Shape;
}

/**
 * Where values and results are literals of one shape and the combine only reads them, the state is
 * our own copy. Then neither is ever allocated.
 */
export function inPlace(cell: Cell, shape: Shape | undefined): InPlace | undefined {
  if (cell.kind !== "state" || cell.first || shape === undefined) return undefined;
  const { adder } = cell;
  const { pure, adds, shape: changes } = adder.summary ?? {};
  if (!pure) return undefined;
  if (adder.use(0) !== "all" && JSON.stringify(changes) === JSON.stringify(shape))
    return { shape, combine: cell.add, changes: shape };
  const combine = adds && additionsOf(adder.code as object);
  const fits = typeof shape !== "number" && adds?.names.every((name) => shape.includes(name));
  return combine && fits ? { shape, combine, changes: adds.names } : undefined;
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
