import { expectStage } from "./flow.js";
import type { Handler } from "./handler.js";
import { eitherUse, unused, type Use } from "./summary.js";

declare const brand: unique symbol;

/** A way to sum up many `A`s as one `B`, in pieces that can be merged in any order. */
export interface Aggregator<A, B> {
  readonly [brand]: { input: (a: A) => void; output: B };
}

export type AggregatorSpec =
  | { readonly kind: "count" }
  | { readonly kind: "sum" | "min" | "max" | "mean"; readonly of: Handler }
  | { readonly kind: "reduce"; readonly combine: Handler }
  | { readonly kind: "foldMap"; readonly monoid: Handler; readonly of: Handler }
  | {
      readonly kind: "fold";
      readonly zero: Handler;
      readonly add: Handler;
      readonly merge: Handler;
    }
  | { readonly kind: "variance"; readonly of: Handler; readonly population: boolean }
  | { readonly kind: "minBy" | "maxBy"; readonly of: Handler }
  | { readonly kind: "topK"; readonly of: Handler; readonly k: number }
  | { readonly kind: "approxDistinct"; readonly of: Handler }
  | { readonly kind: "approxQuantiles"; readonly of: Handler; readonly at: readonly number[] }
  | {
      readonly kind: "struct";
      readonly names: readonly string[];
      readonly parts: readonly AggregatorSpec[];
    };

export const asAggregator = <A, B>(spec: AggregatorSpec): Aggregator<A, B> =>
  Object.freeze({ is: "aggregator", spec }) as unknown as Aggregator<A, B>;

export function specOf(caller: string, aggregator: unknown): AggregatorSpec {
  expectStage(caller, "aggregator", aggregator);
  return (aggregator as { spec: AggregatorSpec }).spec;
}

/** How much of each item the aggregator looks at or keeps. */
export function useByAggregator(spec: AggregatorSpec): Use {
  switch (spec.kind) {
    case "count":
      return unused;
    case "reduce":
    case "minBy":
    case "maxBy":
    case "topK":
      return "all";
    case "fold":
      return spec.add.use(1);
    case "struct":
      return spec.parts.map(useByAggregator).reduce(eitherUse, unused);
    default:
      return spec.of.use(0);
  }
}
