// An aggregator as columns of state, one for each cell, and a way to read results off them.
import type { AggregatorSpec } from "../../../src/aggregator.js";
import type { Handler } from "../../../src/handler.js";
import { Shaped, valuesOf, type Vector } from "../../wire/vector.js";
import { blaming } from "../blame.js";
import { distinctFold } from "./distinct-count.js";
import { extremeFold, type Fold, topFold, varianceFold } from "./folds.js";
import { quantileFold } from "./quantiles.js";

/** Lives in a `Float64Array`. Without `of`, each item counts 1. */
export interface NumberCell {
  readonly kind: "sum" | "min" | "max";
  readonly of?: Handler;
}

/** Lives in an array. `first` and `add` get the result of `of` if there is one, and then the item. */
export interface StateCell {
  readonly kind: "state";
  readonly of?: Handler;
  readonly numeric?: boolean;
  /** Whether `first` and `add` take the item too. */
  readonly takesItem?: boolean;
  /** Without one, the first value is the state. */
  readonly first?: (value: never, item: unknown) => unknown;
  readonly add: (state: never, value: never, item: unknown) => unknown;
  readonly merge: (left: never, right: never) => unknown;
  readonly adder: Handler;
  readonly merger: Handler;
  /** Whether `merge` is no more than a call of `merger`, so that its summary holds. */
  readonly mergesByHandler?: boolean;
}

export type Cell = NumberCell | StateCell;

export interface Aggregation {
  readonly cells: readonly Cell[];
  /** The results for `length` keys, from one lane of states for each cell. */
  read(states: readonly Vector[], length: number): Vector;
  /** The result for no items. */
  empty(): unknown;
}

export const identities = { sum: 0, min: Infinity, max: -Infinity } as const;

type Binary = (left: unknown, right: unknown) => unknown;

function combineOf({ code }: Handler): Binary {
  return typeof code === "function"
    ? (code as Binary)
    : (a, b) => (code as { concat: Binary }).concat(a, b);
}

const single = (cell: Cell, empty: () => unknown): Aggregation => ({
  cells: [cell],
  read: ([states]) => states,
  empty,
});

function folding<S, V>(of: Handler, fold: Fold<S, V>): Aggregation {
  const { add, merge, numeric, takesItem } = fold;
  const first = (value: V, item: unknown): S => add(fold.zero(), value, item);
  return {
    cells: [{ kind: "state", of, numeric, takesItem, first, add, merge, adder: of, merger: of }],
    read: ([states]) => Array.from(valuesOf(states) as ArrayLike<S>, (state) => fold.finish(state)),
    empty: () => fold.finish(fold.zero()),
  };
}

function struct(names: readonly string[], parts: readonly Aggregation[]): Aggregation {
  return {
    cells: parts.flatMap((part) => part.cells),
    read(states, length) {
      let at = 0;
      const columns = parts.map((part) =>
        part.read(states.slice(at, (at += part.cells.length)), length),
      );
      return new Shaped(names, columns, length);
    },
    empty: () => Object.fromEntries(names.map((name, at) => [name, parts[at].empty()])),
  };
}

export function aggregationOf(spec: AggregatorSpec): Aggregation {
  switch (spec.kind) {
    case "count":
      return single({ kind: "sum" }, () => 0);
    case "sum":
    case "min":
    case "max":
      return single({ kind: spec.kind, of: spec.of }, () => identities[spec.kind as "sum"]);
    case "mean":
      return {
        cells: [{ kind: "sum", of: spec.of }, { kind: "sum" }],
        read: ([sums, counts]) =>
          (sums as Float64Array).map((sum, at) => sum / (counts as Float64Array)[at]),
        empty: () => NaN,
      };
    case "reduce": {
      const add = combineOf(spec.combine);
      return single(
        {
          kind: "state",
          add,
          merge: add,
          adder: spec.combine,
          merger: spec.combine,
          mergesByHandler: true,
        },
        () => undefined,
      );
    }
    case "foldMap": {
      const { monoid, of } = spec;
      const { empty } = monoid.code as { empty: unknown };
      const add = combineOf(monoid);
      // `empty` goes on the right, where a concat that changes its left argument leaves it alone.
      const first = (value: unknown): unknown => add(value, empty);
      return single(
        { kind: "state", of, first, add, merge: add, adder: monoid, merger: monoid },
        () => empty,
      );
    }
    case "fold": {
      const zero = (): unknown => blaming(spec.zero, spec.zero.code as () => unknown);
      const add = spec.add.code as Binary;
      const first = (item: unknown): unknown => add(zero(), item);
      return single(
        {
          kind: "state",
          first,
          add,
          merge: combineOf(spec.merge),
          adder: spec.add,
          merger: spec.merge,
          mergesByHandler: true,
        },
        zero,
      );
    }
    case "variance":
      return folding(spec.of, varianceFold(spec.population));
    case "minBy":
    case "maxBy":
      return folding(spec.of, extremeFold(spec.kind === "maxBy"));
    case "topK":
      return folding(spec.of, topFold(spec.k));
    case "approxDistinct":
      return folding(spec.of, distinctFold());
    case "approxQuantiles":
      return folding(spec.of, quantileFold(spec.at));
    case "struct":
      return struct(spec.names, spec.parts.map(aggregationOf));
  }
}
