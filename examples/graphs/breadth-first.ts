import * as R from "rankflow";
import type { Graph, Values } from "./graph.js";

/** The least number of edges from `source` to each vertex, or Infinity. */
export function breadthFirst({ vertices, edges }: Graph, source: number): Values {
  // Only the deepest vertices so far can reach new ones, so each edge is followed about once.
  const deepen = (depths: Values): Values => {
    const reached = R.pipe(
      depths,
      R.filter(([, depth]) => depth < Infinity),
    );
    return R.pipe(
      reached,
      R.withSideInput(R.pipe(reached, R.aggregateAll(R.Agg.max(([, depth]) => depth)))),
      R.filter(([[, depth], deepest]) => depth === deepest),
      R.join(
        edges,
        ([[vertex]]) => vertex,
        (edge) => edge.from,
      ),
      R.map(([[, deepest], edge]) => [edge.to, deepest + 1] as const),
      R.union(depths),
      R.groupBy(([vertex]) => vertex),
      R.aggregate(R.Agg.min(([, depth]) => depth)),
    );
  };
  return R.pipe(
    vertices,
    R.map((vertex) => [vertex, vertex === source ? 0 : Infinity] as const),
    R.iterate(deepen, { times: Infinity, untilStable: true }),
  );
}
