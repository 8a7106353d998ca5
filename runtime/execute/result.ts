import type { Result } from "../../src/plan/plan.js";
import { aggregationOf } from "./aggregators/cells.js";
import type { Context } from "./context.js";

/** On rank 0. */
export function resultOf(context: Context, result: Result): unknown {
  if (result.kind === "all") {
    const values = result.parts.map((part) => resultOf(context, part));
    return result.names
      ? Object.fromEntries(result.names.map((name, at) => [name, values[at]]))
      : values;
  }
  const stored = context.stores.get(result.store)!.result!();
  if (result.kind === "store") return stored;
  const [pair] = stored as Array<readonly [0, unknown]>;
  if (result.aggregator.kind === "reduce")
    return pair ? { _tag: "Some", value: pair[1] } : { _tag: "None" };
  return pair ? pair[1] : aggregationOf(result.aggregator).empty();
}
