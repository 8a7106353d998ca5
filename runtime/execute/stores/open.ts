import type { StoreId } from "../../../src/plan/plan.js";
import type { Context } from "../context.js";
import { AggregateStore } from "./aggregate.js";
import { CollectStore } from "./collect.js";
import { ComponentsStore } from "./components.js";
import { GroupsStore } from "./groups.js";
import { HoldStore } from "./hold.js";
import { LookupStore } from "./lookup.js";
import { SortStore } from "./sort.js";
import type { LocalStore } from "./store.js";
import { StreamStore } from "./stream.js";
import { TopStore } from "./top.js";
import { noWrite, WriteStore } from "./write.js";

function create(context: Context, id: StoreId): LocalStore {
  const { comm } = context;
  const spec = context.plan.stores[id];
  switch (spec.kind) {
    case "aggregate":
      return new AggregateStore(context, spec);
    case "groups":
      return new GroupsStore(context, spec);
    case "lookup":
      return new LookupStore(context, spec);
    case "sort":
      return new SortStore(context, spec);
    case "hold":
      return new HoldStore(context, spec);
    case "components":
      return new ComponentsStore(context);
    case "top":
      return new TopStore(comm, spec);
    case "write":
      return context.dry ? noWrite() : new WriteStore(comm, spec.output, context.outputs.get(id)!);
    case "returned":
      throw new TypeError("Only an spmd body fills this store.");
    case "collect":
      return new CollectStore(context);
    case "stream":
      return new StreamStore(context);
  }
}

export function freeStore({ stores }: Context, id: StoreId): void {
  stores.get(id)?.free?.();
  stores.delete(id);
}

/** Collective. A store is made by the first phase that fills it. */
export function openStore(context: Context, id: StoreId): LocalStore {
  if (!context.stores.has(id)) context.stores.set(id, create(context, id));
  return context.stores.get(id)!;
}
