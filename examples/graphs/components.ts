import * as R from "rankflow";
import type { Graph, Values } from "./graph.js";

/** The smallest vertex that each is connected to, along edges in either direction. */
export function components({ vertices, edges }: Graph): Values {
  const loops = R.pipe(
    vertices,
    R.map((vertex) => [vertex, vertex] as const),
  );
  return R.pipe(
    edges,
    R.map(({ from, to }) => [from, to] as const),
    R.union(loops),
    R.connectedComponents,
  );
}
