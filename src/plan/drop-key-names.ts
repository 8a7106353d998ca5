import { builtIn } from "../built-in.js";
import type { Summary } from "../summary.js";
import { type Plan, phasesOf, type Route, type StoreId } from "./plan.js";

/** Where all of an aggregate's keys are records of one shape, it holds and sends only their values. */
export function dropKeyNames(plan: Plan): Plan {
  const shapes = new Map<StoreId, Array<Summary["shape"]>>();
  function visit({ op, next }: Route, ofItem: Summary["shape"]): void {
    if (op.kind === "into") {
      const shape = op.key === builtIn.itself ? ofItem : op.key?.summary?.shape;
      shapes.set(op.store, [...(shapes.get(op.store) ?? []), shape]);
    }
    // A sibling route could change the item.
    const given = op.kind === "map" && next.length === 1 ? op.f.summary?.shape : undefined;
    for (const route of next) visit(route, given);
  }
  for (const { routes } of phasesOf(plan.stages))
    for (const route of routes) visit(route, undefined);

  const stores = plan.stores.map((store, id) => {
    const [names, ...others] = shapes.get(id) ?? [];
    const agree = others.every((other) => JSON.stringify(other) === JSON.stringify(names));
    return store.kind === "aggregate" && typeof names === "object" && agree
      ? { ...store, keyNames: names }
      : store;
  });
  return { ...plan, stores };
}
