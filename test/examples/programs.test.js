import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import Papa from "papaparse";
import { test } from "uvu";
import { agreedPrograms } from "../support/agreed-programs.js";
import { outputOf, rankflowRun, root } from "../support/programs.js";
import { withSharedData } from "../support/shared-data.js";

for (const { name, args, expected, needsData } of agreedPrograms) {
  (needsData ? withSharedData(test) : test)(`${name} at 1, 2 and 5 ranks`, () => {
    for (const ranks of ["1", "2", "5"]) {
      assert.equal(
        outputOf(rankflowRun(["--ranks", ranks, `examples/${name}.ts`, ...args])),
        expected,
      );
    }
  });
}

test("bird-strikes agrees with Papa Parse", () => {
  const file = `${root}node_modules/vega-datasets/data/birdstrikes.csv`;
  const geese = Papa.parse(readFileSync(file, "utf8"), { header: true }).data.filter(
    (row) => row["Wildlife Species"] === "Canada goose",
  );
  const dollars = geese.reduce((sum, row) => sum + Number(row["Cost Total $"]), 0);
  const output = outputOf(rankflowRun(["--ranks", "2", "examples/bird-strikes.ts", file]));
  assert.match(output, new RegExp(`'Canada goose' +│ ${geese.length} +│ ${dollars} `));
});

test("the example of a unit test passes", () => {
  assert.match(outputOf(rankflowRun(["examples/tested/longest-words.test.ts"])), /Passed: +3/);
});

test.run();
