import assert from "node:assert/strict";
import { test } from "uvu";
import { seededRandom } from "../../build/runtime/random.js";
import { outputOf, rankflowRun } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const random = seededRandom(5);
const below = (count) => Math.floor(random() * count);
const fileOf = (rows) =>
  `${scratch({ "rows.txt": rows.map((row) => row.join(" ")).join("\n") })}/rows.txt`;
const example = (name, ...args) =>
  outputOf(rankflowRun(["--ranks", "3", `examples/active/${name}.ts`, ...args]));

test("hello", () => {
  const lines = [2, 0, 1].map((from, rank) => `Hello to rank ${rank} of 3, from rank ${from}\n`);
  assert.equal(example("hello"), lines.join(""));
});

test("triangles agrees with trying every triple", () => {
  const edges = Array.from({ length: 400 }, () => [below(40), below(40)]);
  const joined = new Set(edges.flatMap(([a, b]) => [`${a} ${b}`, `${b} ${a}`]));
  let triangles = 0;
  for (let a = 0; a < 40; a++) {
    for (let b = 0; b < a; b++) {
      for (let c = 0; c < b; c++) {
        triangles += [`${a} ${b}`, `${b} ${c}`, `${a} ${c}`].every((edge) => joined.has(edge));
      }
    }
  }
  assert.ok(triangles > 100);
  assert.equal(Number(example("triangles", fileOf(edges))), triangles);
});

test("spanning-tree connects what the graph connects, with no cycle", () => {
  const edges = Array.from({ length: 500 }, () => [below(600), below(600)]);
  const found = JSON.parse(example("spanning-tree", fileOf(edges)));
  const parents = new Map();
  const rootOf = (vertex) => (parents.has(vertex) ? rootOf(parents.get(vertex)) : vertex);
  for (const [a, b] of found.edges) {
    assert.ok(edges.some((edge) => edge[0] === a && edge[1] === b));
    assert.notEqual(rootOf(a), rootOf(b));
    parents.set(rootOf(a), rootOf(b));
  }
  for (const [a, b] of edges) assert.equal(rootOf(a), rootOf(b));
  assert.equal(found.trees, new Set(edges.flat().map(rootOf)).size);
});

test("sparse-matrix agrees with a plain loop", () => {
  const entries = Array.from({ length: 300 }, () => [below(50), below(50), below(19) - 9]);
  const product = Array(50).fill(0);
  for (const [row, column, value] of entries) product[row] += value * (column + 1);
  assert.deepEqual(JSON.parse(example("sparse-matrix", "50", fileOf(entries))), product);
});

test.run();
