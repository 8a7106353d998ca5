import { handlersIn } from "../handler.js";
import { mapPhases, type Plan, type Route } from "./plan.js";

/** Whether neither the answer nor an error can depend on the order in which equal items come. */
function isOrderless(plan: Plan, { op, next }: Route): boolean {
  const isPure = (part: object): boolean => handlersIn(part).every(({ summary }) => summary?.pure);
  if (op.kind === "into") {
    const store = plan.stores[op.store];
    return store.kind === "aggregate" && isPure(op) && isPure(store);
  }
  const isNarrow = ["map", "flatMap", "filter", "filterMap"].includes(op.kind);
  return isNarrow && isPure(op) && next.every((route) => isOrderless(plan, route));
}

/** Lets the words of text files be put in any order, where only pure handlers and aggregates see them. */
export function regroupWords(plan: Plan): Plan {
  return mapPhases(plan, (phase) => {
    const { input, routes } = phase;
    const hasWords = input.kind === "files" && (input.splitOn || input.tokeniser);
    return hasWords && routes.every((route) => isOrderless(plan, route))
      ? { ...phase, input: { ...input, regroups: true } }
      : phase;
  });
}
