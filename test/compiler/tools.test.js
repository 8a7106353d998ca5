// The register hook and the plugin, under the real tools.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { build as viteBuild } from "vite";
import plugin from "../../dist/plugin.js";
import { outputOf, root } from "../support/programs.js";
import { node, project } from "../support/project.js";

const sources = {
  "package.json": { type: "module" },
  "tsconfig.json": { compilerOptions: { lib: ["es2022"], module: "preserve" } },
  "triple.ts": "const factors = [() => 3]; export const triple = (n: number) => n * factors[0]();",
  "job.ts": `import * as O from "fp-ts/Option";
import { threadId } from "node:worker_threads";
import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { triple } from "./triple";
console.error("job.ts was loaded");
class Box { constructor(readonly n: number, readonly thread: number) {} }
export async function total(offset: number) {
  const step = R.mapGroups((n: number) => new Box(O.isSome(O.some(n)) ? triple(n) + offset : 0, threadId));
  const boxes = await run(R.pipe(R.range(0, 10), R.groupBy((n) => n), step, R.collect), { ranks: 2 });
  return [boxes.reduce((sum, box) => sum + box.n, 0), new Set(boxes.map((box) => box.thread)).size, boxes.every((box) => box instanceof Box)];
}`,
  "main.ts":
    'import { total } from "./job"; total(1).then((result) => console.log(JSON.stringify(result)));',
  "faulty.ts": 'import * as R from "rankflow"; let seen = 0; R.map(() => seen++);',
};
const success = { status: 0, stdout: "[145,2,true]\n", stderr: "job.ts was loaded\n" };

/** Runs a bundler's output far from the sources, so that it can depend on none of them. */
function runElsewhere(folder, script) {
  const elsewhere = project({ "package.json": { type: "module" } });
  cpSync(join(folder, "out"), join(elsewhere, "app"), { recursive: true });
  return node(elsewhere, [`app/${script}`]);
}

test("node --import rankflow/register", () => {
  const folder = project({ ...sources, "both.js": 'import "./main.ts"; import "./job.js";' });
  assert.equal(node(folder, ["--import", "rankflow/register", "both.js"]), success);
  const { status, stderr } = node(folder, ["--import", "rankflow/register", "faulty.ts"]);
  assert.is(status, 1);
  assert.match(stderr, "error CAPTURE_WRITE");
});

const esbuildOptions = (folder) => ({
  absWorkingDir: folder,
  entryPoints: ["main.ts"],
  bundle: true,
  platform: "node",
  logLevel: "silent",
  plugins: [plugin.esbuild()],
});

for (const [format, script] of [
  ["esm", "main.js"],
  ["cjs", "main.cjs"],
]) {
  test(`esbuild, minified, as ${format}`, async () => {
    const folder = project(sources);
    await build({ ...esbuildOptions(folder), format, minify: true, outfile: `out/${script}` });
    assert.equal(runElsewhere(folder, script), success);
  });
}

test("esbuild shows diagnostics, and says what it needs", async () => {
  const options = { ...esbuildOptions(project(sources)), outdir: "out" };
  const failure = (changes) =>
    build({ ...options, ...changes }).then(
      () => "built",
      (error) => error.message,
    );
  assert.match(await failure({ entryPoints: ["faulty.ts"] }), "CAPTURE_WRITE");
  assert.match(await failure({ bundle: false }), "needs bundle: true");
  assert.throws(() => plugin.esbuild({ tsconfig: "" }), /no option "tsconfig"/);
});

test("vite build", async () => {
  const folder = project(sources);
  await viteBuild({
    root: folder,
    configFile: false,
    logLevel: "error",
    plugins: [plugin.vite()],
    build: { ssr: "main.ts", outDir: "out" },
  });
  assert.equal(runElsewhere(folder, "main.js"), success);
});

test("vitest", () => {
  const folder = project(
    {
      ...sources,
      "vitest.config.js":
        'import rankflow from "rankflow/plugin"; export default { plugins: [rankflow.vite()] };',
      "job.test.ts": `import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { expect, test } from "vitest";
import { total } from "./job";
import { triple } from "./triple";
test("an imported pipeline", async () => expect(await total(2)).toEqual([155, 2, true]));
test("a handler in the test", async () => {
  const k = 2;
  expect(await run(R.pipe(R.range(0, 3), R.map((n) => triple(n) * k), R.collect), { ranks: 2 })).toEqual([0, 6, 12]);
});`,
    },
    { packages: ["vitest"] },
  );
  const result = node(folder, [join(root, "node_modules/vitest/vitest.mjs"), "run", "--silent"]);
  assert.match(outputOf(result), /Tests +2 passed/);
});

test.run();
