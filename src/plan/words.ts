// Text that handlers cut up is cut as bytes, and what follows is worked out once for each word.
import { handlersIn } from "../handler.js";
import { mapPhases, type Phase, type Plan, type Route } from "./plan.js";

const isPure = (part: object): boolean => handlersIn(part).every(({ summary }) => summary?.pure);

/** Whether nothing can depend on the order of the items, or on whether equal ones are one object. */
function isOrderless(plan: Plan, { op, next }: Route): boolean {
  if (op.kind === "into") {
    const store = plan.stores[op.store];
    return store.kind === "aggregate" && isPure(op) && isPure(store);
  }
  const isNarrow = ["map", "flatMap", "filter", "filterMap"].includes(op.kind);
  return isNarrow && isPure(op) && next.every((route) => isOrderless(plan, route));
}

function inReader(plan: Plan, phase: Phase): Phase | undefined {
  const { input, routes } = phase;
  if (input.kind !== "files" || input.source.format !== "lines" || routes.length > 1)
    return undefined;
  const [{ op, next }] = routes;
  if (op.kind !== "map" && op.kind !== "flatMap" && op.kind !== "filterMap") return undefined;
  const { splitsOn, tokens, separator } = op.f.summary ?? {};
  const regroups = next.every((route) => isOrderless(plan, route));
  if (op.kind === "flatMap" && splitsOn)
    return { ...phase, input: { ...input, splitOn: splitsOn, regroups }, routes: next };
  if (op.kind === "flatMap" && tokens?.path.length === 0 && (tokens.givesText || regroups))
    return { ...phase, input: { ...input, tokeniser: op.f, regroups }, routes: next };
  return separator ? { ...phase, input: { ...input, piecesOn: separator } } : undefined;
}

/** Only past operators that give at most one item for each, so that a batch stays small. */
function inRoute(plan: Plan, route: Route): Route {
  const { op, next } = route;
  if (op.kind === "flatMap" && op.f.summary?.tokens && isOrderless(plan, route))
    return { op: { ...op, byToken: true }, next };
  const isOneToOne = op.kind === "map" || op.kind === "filter" || op.kind === "filterMap";
  return isOneToOne ? { op, next: next.map((inner) => inRoute(plan, inner)) } : route;
}

export function cutWords(plan: Plan): Plan {
  return mapPhases(plan, (phase) => {
    const read = inReader(plan, phase);
    return read ?? { ...phase, routes: phase.routes.map((route) => inRoute(plan, route)) };
  });
}
