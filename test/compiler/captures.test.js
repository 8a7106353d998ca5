// Every kind of capture, on real threads, against the same function over a plain array.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { root } from "../support/programs.js";
import { rankflow } from "../support/project.js";

const folder = join(root, "test/compiler/captures");
const { status, stdout, stderr } = rankflow(folder, "run", "main.ts");
const cases = stdout
  .split("\n")
  .filter(Boolean)
  .map((line) => JSON.parse(line));

test("every case is reached, and a module that holds a handler is loaded once", () => {
  assert.is(stderr, "other/steps.ts was loaded\n");
  assert.is(status, 0);
  const sources = readdirSync(folder).filter(
    (name) => name.endsWith(".ts") && name !== "harness.ts",
  );
  const written = sources.flatMap(
    (name) =>
      readFileSync(join(folder, name), "utf8").match(/\b(agrees|agreesOn|refused|check)\("/g) ?? [],
  );
  assert.ok(cases.length >= written.length);
});

test("the cases use all three ranks", () => assert.is(cases[0].threads, 3));

for (const { name, fault } of cases) test(name, () => assert.is(fault, null, fault));

test.run();
