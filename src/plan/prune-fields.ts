import { useByAggregator } from "../aggregator.js";
import { builtIn } from "../built-in.js";
import { eitherUse, isUnused, unused, type Use, useOfProperty } from "../summary.js";
import {
  type Into,
  mapPhases,
  type Op,
  type Phase,
  type Plan,
  type Probe,
  type Route,
  type Stage,
  type Store,
  type StoreId,
} from "./plan.js";

/** Tells each reader how much of its rows anything downstream looks at, through joins and sorts too. */
export function pruneFields(plan: Plan): Plan {
  // Readers of a store come after its writers, so one backward pass finds every demand in time.
  const demands = new Map<StoreId, Use>();
  const demand = (store: StoreId, use: Use): void =>
    void demands.set(store, eitherUse(demands.get(store) ?? unused, use));

  const keeps = new Map<Op, Use>();
  const noting = (op: Op, use: Use): Use => {
    keeps.set(op, eitherUse(keeps.get(op) ?? unused, use));
    return use;
  };
  const annotated = ({ op, next }: Route): Route => ({
    op: keeps.has(op) ? ({ ...op, keeps: keeps.get(op) } as Op) : op,
    next: next.map(annotated),
  });

  const ofRoutes = (routes: readonly Route[]): Use => routes.map(ofRoute).reduce(eitherUse, unused);

  function ofRoute({ op, next }: Route): Use {
    const after = ofRoutes(next);
    switch (op.kind) {
      case "filter":
        return eitherUse(op.f.use(0), after);
      case "sample":
        return after;
      case "index":
      case "side":
        return useOfProperty(after, "0");
      case "mapGroups":
      case "mapPartitions":
        return "all";
      case "probe":
        return eitherUse(op.key.use(0), noting(op, ofProbe(op, after)));
      case "into":
        return eitherUse(op.key?.use(0) ?? unused, op.value?.use(0) ?? noting(op, kept(op)));
      default: {
        const adds = op.kind === "map" ? op.f.summary?.adds : undefined;
        if (adds && after !== "all")
          return eitherUse(
            adds.use,
            after.filter(([name]) => !adds.names.includes(name)),
          );
        // A projection of ours cannot throw, so it need not be fed what nothing reads from it.
        return op.f === builtIn.first && isUnused(after) ? unused : op.f.use(0);
      }
    }
  }

  function ofProbe({ mode, store, swapped }: Probe, after: Use): Use {
    if (mode === "semi" || mode === "anti") return after;
    const held = useOfProperty(after, swapped ? "0" : "1");
    demand(store, mode === "left" ? useOfProperty(held, "value") : held);
    return useOfProperty(after, swapped ? "1" : "0");
  }

  function kept(into: Into): Use {
    const store: Store = plan.stores[into.store];
    if (store.kind === "aggregate") return useByAggregator(store.aggregator);
    const passesOn =
      store.kind === "lookup" ||
      (store.kind === "sort" && store.stable) ||
      (store.kind === "hold" && !store.cache && !store.checkpoint);
    return passesOn ? (demands.get(into.store) ?? unused) : "all";
  }

  const uses = new Map<Phase, Use>();
  function visit(stage: Stage): void {
    if (stage.kind === "spmd") return;
    if (stage.kind === "loop") {
      demand(stage.initial, "all");
      demand(stage.next, "all");
      return stage.body.toReversed().forEach(visit);
    }
    uses.set(stage, ofRoutes(stage.routes));
    if (stage.input.kind === "store") demand(stage.input.store, uses.get(stage)!);
  }
  plan.stages.toReversed().forEach(visit);

  const stores = plan.stores.map((store, id) => {
    const keyUse = useOfProperty(demands.get(id) ?? unused, "0");
    return store.kind === "aggregate" ? { ...store, keysUnread: isUnused(keyUse) } : store;
  });
  return mapPhases({ ...plan, stores }, (phase) => ({
    ...phase,
    input: phase.input.kind === "files" ? { ...phase.input, use: uses.get(phase)! } : phase.input,
    routes: phase.routes.map(annotated),
  }));
}
