// A directed graph as two flows, and two ways to read one. An undirected graph has each edge both ways.
import * as R from "rankflow";

export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly weight: number;
}

export interface Graph {
  readonly vertices: R.Flow<number>;
  readonly edges: R.Flow<Edge>;
}

/** A number for each vertex. */
export type Values = R.Flow<readonly [vertex: number, value: number]>;

const numbersIn = (path: string): R.Flow<number[]> =>
  R.pipe(
    R.fromFiles(path),
    R.filter((line) => line.trim() !== ""),
    R.map((line) => line.trim().split(/\s+/).map(Number)),
  );

/** Lines of `vertex neighbour neighbour …`. */
export function fromAdjacency(path: string): Graph {
  const lines = numbersIn(path);
  return {
    vertices: R.pipe(
      lines,
      R.flatMap((vertices) => vertices),
      R.distinct,
    ),
    edges: R.pipe(
      lines,
      R.flatMap(([from, ...others]) => others.map((to) => ({ from, to, weight: 1 }))),
    ),
  };
}

/** A vertex on each line of `NAME.v`, and `from to` or `from to weight` on each line of `NAME.e`. */
export function fromEdgeList(name: string): Graph {
  return {
    vertices: R.pipe(
      numbersIn(`${name}.v`),
      R.map(([vertex]) => vertex),
    ),
    edges: R.pipe(
      numbersIn(`${name}.e`),
      R.map(([from, to, weight = 1]) => ({ from, to, weight })),
    ),
  };
}

export const bothWays = ({ vertices, edges }: Graph): Graph => ({
  vertices,
  edges: R.pipe(
    edges,
    R.flatMap((edge) => [edge, { from: edge.to, to: edge.from, weight: edge.weight }]),
  ),
});
