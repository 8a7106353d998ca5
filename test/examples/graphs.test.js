import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "uvu";
import { outputOf, rankflowRun } from "../support/programs.js";
import { scratch } from "../support/scratch.js";
import { sharedData, withSharedData } from "../support/shared-data.js";

const folder = `${sharedData}/graphalytics`;
const UNREACHABLE = "9223372036854775807";
const relative = (found, expected) => found === expected || Math.abs(found / expected - 1) < 1e-4;

/** The source or the rounds for each of the four graphs, and how values are compared. */
const algorithms = {
  bfs: [[1, 1, 1, 2], Object.is],
  sssp: [[1, 1, 1, 2], relative],
  pr: [[14, 26, 2, 2], relative],
  cdlp: [[5, 5, 2, 2], Object.is],
  lcc: [[], (found, expected) => Math.abs(found - expected) < 1e-6],
  wcc: [[], Object.is],
};

const cases = Object.entries(algorithms).flatMap(([name, [numbers]]) => {
  const own = (graph) => ({
    input: `${folder}/${name}/${graph}-input${name === "sssp" ? ".e" : ""}`,
    output: `${folder}/${name}/${graph}-output`,
    mirrored: name === "sssp" && graph === "undir",
  });
  const example = (graph) => ({
    input: `${folder}/example/example-${graph}.e`,
    output: `${folder}/example/example-${graph}-${name.toUpperCase()}`,
    mirrored: graph === "undirected",
  });
  const graphs = [own("dir"), own("undir"), example("directed"), example("undirected")];
  return graphs.map((graph, at) => ({ ...graph, name, number: numbers[at] }));
});

const valuesIn = (lines) =>
  lines
    .map((line) => line.trim().replace(UNREACHABLE, "Infinity").split(" ").map(Number))
    .sort((a, b) => a[0] - b[0]);

withSharedData(test)("all 24 Graphalytics outputs, compiled, on 3 ranks", () => {
  const output = outputOf(
    rankflowRun(["--ranks", "3", "test/programs/graphs.ts", JSON.stringify(cases)]),
  );
  const results = output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  assert.equal(results.length, 24);
  cases.forEach(({ name, output }, at) => {
    const expected = valuesIn(readFileSync(output, "utf8").trim().split("\n"));
    const found = valuesIn(results[at]);
    const agrees = ([vertex, value], row) =>
      vertex === expected[row][0] && algorithms[name][1](value, expected[row][1]);
    assert.equal(found.length, expected.length, output);
    assert.ok(found.every(agrees), `${output}: ${found.join("; ")}`);
  });
});

test("main.ts prints each vertex, also one with no edge", () => {
  const graph = scratch({ "g.v": "1\n2\n3\n4\n", "g.e": "2 1 0.5\n2 3 2\n1 3 9\n" });
  const args = [
    "--ranks",
    "2",
    "examples/graphs/main.ts",
    "sssp",
    `${graph}/g.e`,
    "1",
    "undirected",
  ];
  assert.equal(outputOf(rankflowRun(args)), "1 0\n2 0.5\n3 2.5\n4 Infinity\n");
});

test.run();
