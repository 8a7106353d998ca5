import * as R from "rankflow";
import type { Graph, Values } from "./graph.js";

/** Each vertex's rank after `rounds`. What vertices without an edge out have is spread over all. */
export function pageRank({ vertices, edges }: Graph, rounds: number, damping = 0.85): Values {
  const links = R.pipe(
    edges,
    R.groupBy(
      (edge) => edge.from,
      (edge) => edge.to,
    ),
    R.mapGroups((from, targets) => ({ from, targets: [...targets] })),
  );
  const sized = R.pipe(vertices, R.withSideInput(R.count(vertices)));

  const spread = (ranks: Values): Values => {
    const stranded = R.pipe(
      ranks,
      R.antiJoin(
        links,
        ([vertex]) => vertex,
        (link) => link.from,
      ),
      R.aggregateAll(R.Agg.sum(([, rank]) => rank)),
    );
    const evenShares = R.pipe(
      sized,
      R.withSideInput(stranded),
      R.map(([[vertex, size], left]) => [vertex, (1 - damping + damping * left) / size] as const),
    );
    return R.pipe(
      ranks,
      R.join(
        links,
        ([vertex]) => vertex,
        (link) => link.from,
      ),
      R.flatMap(([[, rank], { targets }]) =>
        targets.map((to) => [to, (damping * rank) / targets.length] as const),
      ),
      R.union(evenShares),
      R.groupBy(([vertex]) => vertex),
      R.aggregate(R.Agg.sum(([, share]) => share)),
    );
  };
  return R.pipe(
    sized,
    R.map(([vertex, size]) => [vertex, 1 / size] as const),
    R.iterate(spread, { times: rounds }),
  );
}
