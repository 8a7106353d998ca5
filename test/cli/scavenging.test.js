import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { test } from "uvu";
import { outputOf, root } from "../support/programs.js";

const cores = availableParallelism();
const unchanged = ["working", "working", "done"];

function linesOf(ranks, ...nodeFlags) {
  const command = ["dist/cli.js", "run", "--ranks", ranks, "test/programs/scavenging.ts"];
  const options = { cwd: root, encoding: "utf8" };
  const output = outputOf(spawnSync(process.execPath, [...nodeFlags, ...command], options));
  return output.trimEnd().split("\n");
}

test("ranks that fill the machine scavenge alone until the last run ends, however it does", () => {
  const changed = ["--no-parallel-scavenge", "working", "working", "--parallel-scavenge", "done"];
  const isKnown = parseInt(process.versions.v8) <= 13;
  assert.deepEqual(linesOf(cores), isKnown ? changed : unchanged);
});

test("V8 is left as it is where a core is free, or the user has chosen", () => {
  assert.deepEqual(linesOf(cores, "--parallel-scavenge"), unchanged);
  if (cores > 1) assert.deepEqual(linesOf(cores - 1), unchanged);
});

test.run();
