import { appendFileSync, cpSync, readdirSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { root } from "../support/programs.js";
import { env, node, project, write } from "../support/project.js";
import { scratch } from "../support/scratch.js";

const cache = scratch();
const installed = scratch();
for (const name of ["package.json", "dist"])
  cpSync(join(root, name), join(installed, name), { recursive: true });
symlinkSync(join(root, "node_modules"), join(installed, "node_modules"));

const options = { lib: ["es2022"], types: [], paths: { value: ["./one"] } };
const folder = project({
  "tsconfig.json": { compilerOptions: options },
  "main.ts": `import { value } from "value"; import { take } from "operator";
console.log(value, take(() => 1));`,
  "one/index.ts": "export const value = 1;",
  "two.ts": "export const value = 22;",
  "node_modules/operator/package.json": { name: "operator", type: "module", main: "index.js" },
  "node_modules/operator/index.js":
    'export const take = (f) => globalThis[Symbol.for("rankflow.registry.v1")]?.describe(f) ? "lifted" : "plain";',
  "node_modules/operator/index.d.ts": "export declare function take(f: () => number): string;",
  "report.cjs":
    'process.on("exit", () => console.log(Object.keys(require.cache).some((path) => path.includes("ts-morph")) ? "cold" : "warm"));',
});

function run() {
  const args = ["--require", "./report.cjs", join(installed, "dist/cli.js"), "run", "main.ts"];
  const { stdout, stderr } = node(folder, args, { env: { ...env, RANKFLOW_CACHE: cache } });
  return (stdout + stderr).trim().replace("\n", " ");
}

test("a second run does not load the compiler, even after an unrelated file appears", () => {
  assert.is(run(), "1 plain cold");
  write(folder, { "result.txt": "" });
  assert.is(run(), "1 plain warm");
});

test("a changed import, of the same size and date", () => {
  write(folder, { "one/index.ts": "export const value = 2;" });
  utimesSync(join(folder, "one/index.ts"), 0, 0);
  assert.is(run(), "2 plain cold");
});

test("a new file that an import now resolves to", () => {
  write(folder, { "one.ts": "export const value = 3;" });
  assert.is(run(), "3 plain cold");
});

test("a changed option", () => {
  write(folder, {
    "tsconfig.json": { compilerOptions: { ...options, paths: { value: ["./two"] } } },
  });
  assert.is(run(), "22 plain cold");
});

test("a changed type in a package", () => {
  write(folder, {
    "node_modules/operator/index.d.ts":
      'export declare function take(f: import("rankflow").Remote<() => number>): string;',
  });
  assert.is(run(), "22 lifted cold");
});

test("another version of rankflow", () => {
  for (const name of readdirSync(join(installed, "dist")).filter((file) => file.endsWith(".js"))) {
    appendFileSync(join(installed, "dist", name), "\n");
  }
  assert.is(run(), "22 lifted cold");
});

test("a cache that has lost its files", () => {
  rmSync(join(cache, "trees"), { recursive: true });
  assert.is(run(), "22 lifted cold");
  assert.is(run(), "22 lifted warm");
});

test("io-ts and fp-ts export through their facades what they export to Node", () => {
  const own = project({
    "package.json": { type: "module" },
    "main.ts": `import assert from "node:assert";
import * as t from "io-ts";
import * as O from "fp-ts/Option";
for (const [facade, name] of [[t, "io-ts"], [O, "fp-ts/lib/Option.js"]] as const) {
  const { "module.exports": _, ...direct } = await import(name);
  assert.notStrictEqual(facade, await import(name));
  assert.deepStrictEqual({ ...facade }, direct);
}
console.log("same");`,
  });
  const { stdout, stderr } = node(own, [join(root, "dist/cli.js"), "run", "main.ts"]);
  assert.is(stdout + stderr, "same\n");
});

test.run();
