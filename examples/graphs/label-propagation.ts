import * as R from "rankflow";
import { bothWays, type Graph, type Values } from "./graph.js";

/** Communities: in each round, a vertex takes its neighbours' commonest label, or the least of those. */
export function labelPropagation(graph: Graph, rounds: number): Values {
  const { vertices, edges } = bothWays(graph);
  const vote = (labels: Values): Values =>
    R.pipe(
      labels,
      R.join(
        edges,
        ([vertex]) => vertex,
        (edge) => edge.from,
      ),
      R.map(([[, label], edge]) => ({ vertex: edge.to, label, votes: 1 })),
      // A vertex with no neighbour keeps its label.
      R.union(
        R.pipe(
          labels,
          R.map(([vertex, label]) => ({ vertex, label, votes: 0 })),
        ),
      ),
      R.groupBy(({ vertex, label }) => ({ vertex, label })),
      R.aggregate(R.Agg.sum(({ votes }) => votes)),
      R.groupBy(
        ([{ vertex }]) => vertex,
        ([{ label }, votes]) => ({ label, votes }),
      ),
      R.reduce((a, b) => ((a.votes - b.votes || b.label - a.label) > 0 ? a : b)),
      R.map(([vertex, { label }]) => [vertex, label] as const),
    );
  return R.pipe(
    vertices,
    R.map((vertex) => [vertex, vertex] as const),
    R.iterate(vote, { times: rounds }),
  );
}
