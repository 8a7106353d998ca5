import * as R from "rankflow";
import type { Graph, Values } from "./graph.js";

/** The least total weight from `source` to each vertex, or Infinity. No weight may be negative. */
export function shortestPaths({ vertices, edges }: Graph, source: number): Values {
  const relax = (distances: Values): Values =>
    R.pipe(
      distances,
      R.filter(([, distance]) => distance < Infinity),
      R.join(
        edges,
        ([vertex]) => vertex,
        (edge) => edge.from,
      ),
      R.map(([[, distance], edge]) => [edge.to, distance + edge.weight] as const),
      R.union(distances),
      R.groupBy(([vertex]) => vertex),
      R.aggregate(R.Agg.min(([, distance]) => distance)),
    );
  return R.pipe(
    vertices,
    R.map((vertex) => [vertex, vertex === source ? 0 : Infinity] as const),
    R.iterate(relax, { times: Infinity, untilStable: true }),
  );
}
