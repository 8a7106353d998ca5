import * as O from "fp-ts/Option";
import * as R from "rankflow";
import { bothWays, type Graph, type Values } from "./graph.js";

const pairsOf = ({ edges }: Graph): R.Flow<readonly [number, number]> =>
  R.pipe(
    edges,
    R.filter(({ from, to }) => from !== to),
    R.map(({ from, to }) => [from, to] as const),
    R.distinct,
  );

const countByFirst = (pairs: R.Flow<readonly [number, number]>): Values =>
  R.pipe(
    pairs,
    R.groupBy(([first]) => first),
    R.aggregate(R.Agg.count()),
  );

/** For each vertex, the share of the possible edges between its neighbours that exist. */
export function clustering(graph: Graph): Values {
  const neighbours = pairsOf(bothWays(graph));
  const edgesAround = R.pipe(
    neighbours,
    R.join(
      pairsOf(graph),
      ([, neighbour]) => neighbour,
      ([from]) => from,
    ),
    R.map(([[vertex], [, to]]) => [vertex, to] as const),
    R.semiJoin(
      neighbours,
      (pair) => pair,
      (pair) => pair,
    ),
    countByFirst,
  );
  const shares = R.pipe(
    edgesAround,
    R.join(
      countByFirst(neighbours),
      ([vertex]) => vertex,
      ([vertex]) => vertex,
    ),
    R.map(([[vertex, found], [, degree]]) => ({ vertex, share: found / (degree * (degree - 1)) })),
  );
  return R.pipe(
    graph.vertices,
    R.leftJoin(
      shares,
      (vertex) => vertex,
      ({ vertex }) => vertex,
    ),
    R.map(([vertex, found]) => [vertex, O.isSome(found) ? found.value.share : 0] as const),
  );
}
