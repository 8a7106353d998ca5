import type { Result } from "../../../src/plan/plan.js";
import type { Build } from "../chain.js";
import type { LookupStore } from "../stores/lookup.js";
import { openStore } from "../stores/open.js";
import { fused, indexing, pairing, sampling } from "./fused.js";
import { MapAsync } from "./map-async.js";
import { MapPartitions } from "./map-partitions.js";
import { Probing } from "./probe.js";
import { Tokenising } from "./tokenising.js";

/** Collective, since stores and joins open channels. `sides` has the phase's side inputs. */
export const builder =
  (sides: ReadonlyMap<Result, unknown>): Build =>
  ({ op, next }, chain, then) => {
    const { context } = chain;
    switch (op.kind) {
      case "into":
        return openStore(context, op.store).inlet(op);
      case "probe":
        return new Probing(op, context.stores.get(op.store) as LookupStore, chain, next);
      case "mapAsync":
        return new MapAsync(op, chain.branch(next));
      case "mapPartitions":
        return new MapPartitions(op.f, chain.branch(next));
      case "sample":
        return sampling(op, then());
      case "index":
        return indexing(then());
      case "side":
        return pairing(sides.get(op.result), then());
      default:
        if (op.byToken) return new Tokenising(op.f, op.byToken.kept, chain.branch(next));
        return fused(op.kind, op.f, chain, then());
    }
  };
