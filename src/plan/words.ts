// Text that handlers cut up is cut as bytes, and what follows is worked out once for each word.
import { type AggregatorSpec, useByAggregator } from "../aggregator.js";
import { handlersIn } from "../handler.js";
import { eitherUse, isUnused, unused, type Use } from "../summary.js";
import { mapPhases, type Phase, type Plan, type Route } from "./plan.js";

const isPure = (part: object): boolean => handlersIn(part).every(({ summary }) => summary?.pure);

/** Whether nothing can depend on the order of the items. */
function isOrderless(plan: Plan, { op, next }: Route): boolean {
  if (op.kind === "into") {
    const store = plan.stores[op.store];
    return store.kind === "aggregate" && isPure(op) && isPure(store);
  }
  const isNarrow = ["map", "flatMap", "filter", "filterMap"].includes(op.kind);
  return isNarrow && isPure(op) && next.every((route) => isOrderless(plan, route));
}

/** The parts of its values that a state may hold, besides the first value itself. */
function keptByAggregator(spec: AggregatorSpec): Use {
  switch (spec.kind) {
    case "reduce":
      return eitherUse(spec.combine.summary?.adds?.use ?? spec.combine.use(0), spec.combine.use(1));
    case "struct":
      return spec.parts.map(keptByAggregator).reduce(eitherUse, unused);
    case "sum":
    case "min":
    case "max":
    case "mean":
    case "variance":
    case "approxDistinct":
    case "approxQuantiles":
      return unused;
    default:
      return useByAggregator(spec);
  }
}

/** For orderless routes. Only in these parts could it show that equal items are one object. */
function keptBy(plan: Plan, routes: readonly Route[]): Use {
  const ofRoute = ({ op, next }: Route): Use => {
    const store = op.kind === "into" ? plan.stores[op.store] : undefined;
    const after =
      store?.kind === "aggregate" ? keptByAggregator(store.aggregator) : keptBy(plan, next);
    const maker = op.kind === "into" ? op.value : op.kind !== "filter" && "f" in op && op.f;
    return maker && !isUnused(after) ? maker.use(0) : after;
  };
  return routes.map(ofRoute).reduce(eitherUse, unused);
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
  if (op.kind === "flatMap" && tokens?.path.length === 0 && (tokens.givesText || regroups)) {
    const kept = regroups ? keptBy(plan, next) : undefined;
    return { ...phase, input: { ...input, tokeniser: op.f, regroups, kept }, routes: next };
  }
  return separator ? { ...phase, input: { ...input, piecesOn: separator } } : undefined;
}

/** Only past operators that give at most one item for each, so that a batch stays small. */
function inRoute(plan: Plan, route: Route): Route {
  const { op, next } = route;
  if (op.kind === "flatMap" && op.f.summary?.tokens && isOrderless(plan, route))
    return { op: { ...op, byToken: { kept: keptBy(plan, next) } }, next };
  const isOneToOne = op.kind === "map" || op.kind === "filter" || op.kind === "filterMap";
  return isOneToOne ? { op, next: next.map((inner) => inRoute(plan, inner)) } : route;
}

export function cutWords(plan: Plan): Plan {
  return mapPhases(plan, (phase) => {
    const read = inReader(plan, phase);
    return read ?? { ...phase, routes: phase.routes.map((route) => inRoute(plan, route)) };
  });
}
