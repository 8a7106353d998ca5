// rankflow run examples/graphs/main.ts ALGORITHM FILE [NUMBER] [undirected]
// FILE is an adjacency list, or NAME.e beside NAME.v. NUMBER is the source, or how many rounds.
import * as R from "rankflow";
import { stream } from "rankflow/runtime";
import { algorithms } from "./algorithms.js";
import { bothWays, fromAdjacency, fromEdgeList } from "./graph.js";

const [name, file, ...rest] = process.argv.slice(2);
const number = Number(rest.find((word) => word !== "undirected") ?? 1);
if (!Object.hasOwn(algorithms, name) || !file || !Number.isInteger(number)) {
  console.error(`Usage: main.ts ${Object.keys(algorithms).join("|")} FILE [NUMBER] [undirected]`);
  process.exit(2);
}

const graph = file.endsWith(".e") ? fromEdgeList(file.slice(0, -2)) : fromAdjacency(file);
const values = R.pipe(
  algorithms[name](rest.includes("undirected") ? bothWays(graph) : graph, number),
  R.sortBy(([vertex]) => vertex),
);
for await (const [vertex, value] of stream(values)) console.log(`${vertex} ${value}`);
