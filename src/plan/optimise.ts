import { pipe } from "fp-ts/lib/function.js";
import { dropKeyNames } from "./drop-key-names.js";
import { limitSorts } from "./limit-sorts.js";
import type { Plan } from "./plan.js";
import { pruneFields } from "./prune-fields.js";
import { cutWords } from "./words.js";

/** No result and no error depends on any of these. */
export function optimise(plan: Plan): Plan {
  return pipe(plan, cutWords, limitSorts, dropKeyNames, pruneFields);
}
