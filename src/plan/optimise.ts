import { pipe } from "fp-ts/lib/function.js";
import { limitSorts } from "./limit-sorts.js";
import type { Plan } from "./plan.js";
import { pruneFields } from "./prune-fields.js";
import { regroupWords } from "./regroup-words.js";
import { splitInReader } from "./split-in-reader.js";

/** No result and no error depends on any of these. */
export function optimise(plan: Plan): Plan {
  return pipe(plan, splitInReader, regroupWords, limitSorts, pruneFields);
}
