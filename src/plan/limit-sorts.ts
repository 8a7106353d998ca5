import { phasesOf, type Plan, type Store } from "./plan.js";

/** `sortBy` then `take(n)`: ranks drop what cannot be among the first `n` before they store it. */
export function limitSorts(plan: Plan): Plan {
  const phases = phasesOf(plan.stages);
  const limited = (store: Store, id: number): Store => {
    if (store.kind !== "sort") return store;
    const limits = phases
      .filter(({ input }) => input.kind === "store" && input.store === id)
      .flatMap(({ routes }) => routes)
      .map(({ op }) => {
        const target = op.kind === "into" ? plan.stores[op.store] : undefined;
        return (target?.kind === "hold" ? target.limit : undefined) ?? Infinity;
      });
    const limit = Math.max(1, ...limits);
    return limit < Infinity ? { ...store, limit } : store;
  };
  return { ...plan, stores: plan.stores.map(limited) };
}
