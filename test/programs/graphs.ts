// Runs each case given as JSON, and prints the values of the vertices.
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { algorithms } from "../../examples/graphs/algorithms.js";
import { bothWays, fromAdjacency, fromEdgeList } from "../../examples/graphs/graph.js";

interface Case {
  name: string;
  input: string;
  number: number;
  mirrored: boolean;
}

for (const { name, input, number, mirrored } of JSON.parse(process.argv[2]) as Case[]) {
  const graph = input.endsWith(".e") ? fromEdgeList(input.slice(0, -2)) : fromAdjacency(input);
  const job = R.collect(algorithms[name](mirrored ? bothWays(graph) : graph, number));
  console.log(JSON.stringify((await run(job)).map((pair) => pair.join(" "))));
}
