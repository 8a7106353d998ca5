// The six algorithms of the LDBC Graphalytics benchmark, by their names there.
import { breadthFirst } from "./breadth-first.js";
import { clustering } from "./clustering.js";
import { components } from "./components.js";
import type { Graph, Values } from "./graph.js";
import { labelPropagation } from "./label-propagation.js";
import { pageRank } from "./page-rank.js";
import { shortestPaths } from "./shortest-paths.js";

export const algorithms: Record<string, (graph: Graph, sourceOrRounds: number) => Values> = {
  bfs: breadthFirst,
  sssp: shortestPaths,
  pr: pageRank,
  wcc: components,
  cdlp: labelPropagation,
  lcc: clustering,
};
