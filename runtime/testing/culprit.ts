// Finds the step at which two runs of one plan came apart, from what went into each operator.
import type { AggregatorSpec } from "../../src/aggregator.js";
import type { Handler } from "../../src/handler.js";
import {
  type Op,
  opsOf,
  type Phase,
  phasesOf,
  type Plan,
  type Route,
  type StoreId,
} from "../../src/plan/plan.js";
import { differenceOf } from "./nearly-equal.js";

export type Taps = ReadonlyMap<Op, readonly unknown[]>;

function name({ role, location }: Handler): string {
  return location ? `${role} at ${location}` : role;
}

function combinesIn(spec: AggregatorSpec): Handler[] {
  switch (spec.kind) {
    case "reduce":
      return [spec.combine];
    case "foldMap":
      return [spec.monoid];
    case "fold":
      return [spec.add, spec.merge];
    case "struct":
      return spec.parts.flatMap(combinesIn);
    default:
      return [];
  }
}

function blameStore(plan: Plan, id: StoreId): string | undefined {
  const store = plan.stores[id];
  if (store.kind === "hold" && store.limit !== undefined) {
    return "A take follows a shuffle, which leaves items in no order. Put a sortBy before it.";
  }
  const combines = store.kind === "aggregate" ? combinesIn(store.aggregator) : [];
  if (combines.length === 0) return undefined;
  return (
    `The combine of ${combines.map(name).join(" or ")} is not associative and commutative: ` +
    "f(a, b) must equal f(b, a), and f(f(a, b), c) must equal f(a, f(b, c)). " +
    "Carry more in the value (a sum and a count, rather than a mean), or sort in mapGroups."
  );
}

function blameOp(op: Op): string | undefined {
  if (op.kind === "index")
    return "A zipWithIndex follows a shuffle, which leaves items in no order. Put a sortBy before it.";
  if (!("f" in op) || op.f.builtIn) return undefined;
  if (op.kind === "mapGroups")
    return `The ${name(op.f)} depends on the order of a group's values. Sort them first.`;
  if (op.kind === "mapPartitions") return `The ${name(op.f)} depends on where partitions are cut.`;
  return `The ${name(op.f)} gives different results for the same items. It must not keep state or use chance or the clock.`;
}

/** Undefined if the plan has no spmd body. */
export function blameBodies({ stages }: Plan): string | undefined {
  const bodies = stages.flatMap((stage) => (stage.kind === "spmd" ? [name(stage.body)] : []));
  if (bodies.length === 0) return undefined;
  return (
    `In ${bodies.join(" or ")}, look for updates that do not commute, state that is read ` +
    "before a barrier, or an answer that uses comm.size or comm.random."
  );
}

/** Walks back from the end of the plan, so that a difference which a later step undoes is not blamed. */
export function culpritOf(plan: Plan, expected: Taps, found: Taps): string | undefined {
  const differs = (op: Op): boolean =>
    differenceOf(expected.get(op) ?? [], found.get(op) ?? []) !== undefined;

  function inRoutes(routes: readonly Route[]): string | undefined {
    for (const { op, next } of routes) {
      const later = inRoutes(next);
      if (later) return later;
      const [after] = opsOf(next);
      if (after && differs(after) && (op.kind === "mapGroups" || !differs(op))) {
        const blamed = blameOp(op);
        if (blamed && (op.kind !== "mapGroups" || !feedsOf(op).some(differs))) return blamed;
      }
    }
    return undefined;
  }

  const phases = phasesOf(plan.stages);
  const inletsOf = ({ input }: Phase): Op[] =>
    phases
      .flatMap(({ routes }) => opsOf(routes))
      .filter((op) => op.kind === "into" && input.kind === "store" && op.store === input.store);
  const feedsOf = (op: Op): Op[] =>
    phases.filter(({ routes }) => opsOf(routes).includes(op)).flatMap(inletsOf);

  const suspects: string[] = [];
  for (const phase of phases.toReversed()) {
    const { input, routes } = phase;
    const inLoop = inRoutes(routes);
    if (inLoop) return inLoop;
    const blamed = input.kind === "store" && differs(routes[0].op) && blameStore(plan, input.store);
    if (blamed && !inletsOf(phase).some(differs)) return blamed;
    if (blamed) suspects.push(blamed);
  }
  // In a loop a difference feeds back into its own cause, so nothing there has equal input.
  return suspects.at(-1);
}
