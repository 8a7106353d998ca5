import { spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, renameSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { createInterface } from "node:readline";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { compile } from "../../dist/compiler.js";
import { outputOf, root } from "../support/programs.js";
import {
  cli,
  env,
  node,
  printsMapped,
  project,
  rankflow,
  read,
  write,
} from "../support/project.js";
import { scratch } from "../support/scratch.js";

function built(folder, options) {
  const { diagnostics, files } = compile({ project: folder, ...options });
  assert.equal(diagnostics, []);
  return files;
}
const ran = (folder, script) => outputOf(node(folder, [script])).trim();

const sources = (extension) => ({
  "src/main.ts": `import * as O from "fp-ts/Option";
import { triple } from "@lib/triple${extension}";
import data from "./data.json";
import { half } from "./half.cjs";
class Box { constructor(readonly n: number) {} }
${printsMapped("(n) => O.isSome(O.some(n)) && triple(new Box(n).n) + half(data.offset)")}`,
  "src/lib/triple.ts": "export const triple = (n: number) => n * 3;",
  "src/half.cjs": "exports.half = (n) => n / 2;",
  "src/data.json": { offset: 20 },
  "base.json": { compilerOptions: { strict: true, paths: { "@lib/*": ["./src/lib/*"] } } },
});
const config = (compilerOptions) => ({
  extends: "./base.json",
  compilerOptions: { outDir: "out", lib: ["es2022"], ...compilerOptions },
  include: ["src"],
});

const kinds = {
  "ES modules with nodenext": [{ type: "module" }, { module: "nodenext" }, ".js", /^import /m],
  "CommonJS with nodenext": [{}, { module: "nodenext" }, "", /require\(/],
  "CommonJS as TypeScript 5 projects set it up": [
    {},
    {
      module: "commonjs",
      moduleResolution: "node",
      target: "es2017",
      baseUrl: ".",
      importsNotUsedAsValues: "remove",
    },
    "",
    /require\(/,
  ],
  "bundler resolution in a package that is not a module": [
    {},
    { module: "esnext", moduleResolution: "bundler", noEmit: true },
    "",
    /^import /m,
  ],
};
for (const [name, [manifest, options, extension, syntax]] of Object.entries(kinds)) {
  test(name, () => {
    const folder = project({
      ...sources(extension),
      "package.json": manifest,
      "tsconfig.json": config(options),
    });
    built(folder);
    assert.match(read(folder, "out/main.js"), syntax);
    assert.is(ran(folder, "out/main.js"), "[10,13,16,19]");
    if (options.module === "commonjs")
      assert.is(outputOf(rankflow(folder, "run", "src/main.ts")), "[10,13,16,19]\n");
  });
}

const esm = {
  ...sources(".js"),
  "package.json": { type: "module" },
  "tsconfig.json": config({ module: "nodenext" }),
};

test("the output is the same wherever the project is, and runs when it is moved", () => {
  const folders = [project(esm), project(esm, { folder: join(scratch(), "with spaces é") })];
  const [first, second] = folders.map((folder) =>
    built(folder).map((path) => [relative(folder, path), read("/", path)]),
  );
  assert.equal(first, second);
  const elsewhere = project({ "package.json": { type: "module" } });
  renameSync(join(folders[1], "out"), join(elsewhere, "moved # here"));
  assert.is(ran(elsewhere, "moved # here/main.js"), "[10,13,16,19]");
});

test("with no tsconfig.json and no package.json, and whatever typescript is installed", () => {
  const folder = project(
    { "jobs/main.ts": `await 0; ${printsMapped("(n) => -n")}` },
    { folder: join(scratch(), "a b") },
  );
  write(folder, {
    "node_modules/typescript/package.json": { name: "typescript", version: "7.0.0" },
    "node_modules/typescript/index.js": 'throw new Error("the consumer\'s typescript was loaded");',
  });
  assert.is(outputOf(rankflow(folder, "build")), "");
  assert.is(ran(folder, "dist/main.js"), "[0,-1,-2,-3]");
  assert.is(outputOf(rankflow(folder, "run", "dist/main.js")), "[0,-1,-2,-3]\n");
});

test("project references are built first, and need no build to be run", () => {
  const options = { composite: true, module: "nodenext", outDir: "out", lib: ["es2022"] };
  const folder = project({
    "package.json": { type: "module" },
    "tsconfig.json": { files: [], references: [{ path: "app" }] },
    "core/tsconfig.json": { compilerOptions: options },
    "core/steps.ts":
      'import * as R from "rankflow"; export const plus = (k: number) => R.remote((n: number) => n + k); export const two = () => 2;',
    "app/tsconfig.json": { compilerOptions: options, references: [{ path: "../core" }] },
    "app/main.ts": `import { plus, two } from "../core/steps.js"; const step = plus(5); ${printsMapped("(n) => step(n) * two()")}`,
  });
  assert.is(outputOf(rankflow(folder, "run", "app/main.ts")), "[10,12,14,16]\n");
  built(folder);
  assert.is(ran(folder, "app/out/main.js"), "[10,12,14,16]");
  assert.match(read(folder, "app/out/main.js"), "../../core/out/steps.js");
});

test("a compiled library works from another project, even with its own copy of rankflow", () => {
  const library = project({
    "package.json": { name: "pipes", type: "module", exports: "./out/index.js" },
    "tsconfig.json": {
      compilerOptions: {
        module: "nodenext",
        outDir: "out",
        lib: ["es2022"],
        paths: { "~/*": ["./src/*"] },
      },
    },
    "src/money.ts":
      "export class Money { constructor(readonly cents: number) {} show() { return `${this.cents}c`; } }",
    "src/index.ts": `import * as R from "rankflow";
export { Money } from "~/money.js";
console.error("pipes was loaded");
export const twice = (f: R.Remote<(n: number) => number>) => R.remote((n: number) => f(f(n)));`,
  });
  built(library);
  const app = project({
    "main.ts": `import { Money, twice } from "pipes"; const fee = new Money(7); const step = twice((n) => n + fee.cents);
${printsMapped("(n) => step(n) + fee.show()")}`,
  });
  const installed = join(app, "node_modules/pipes");
  for (const name of ["package.json", "out"])
    cpSync(join(library, name), join(installed, name), { recursive: true });
  const own = join(installed, "node_modules/rankflow");
  mkdirSync(own, { recursive: true });
  for (const name of ["package.json", "dist"])
    cpSync(join(root, name), join(own, name), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(own, "node_modules"));
  assert.equal(rankflow(app, "run", "main.ts"), {
    status: 0,
    stdout: '["147c","157c","167c","177c"]\n',
    stderr: "pipes was loaded\n",
  });
});

// The fixtures stand for libraries that are published. They must never be built again.
test("a library that was compiled for internal/v1 still runs on two ranks", () => {
  const app = project({
    "main.ts": `import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { Total, totals } from "published";
const found = await run(totals("sales.csv", 10), { ranks: 2 });
console.log(found.map((total) => total instanceof Total && total.show()).join());`,
    "sales.csv": "cities,price,unread\nOslo Lima,2,a\nOslo,3,b\nRome,-1,c\n",
  });
  cpSync(`${root}test/compiler/fixtures/v1`, join(app, "node_modules/published"), {
    recursive: true,
  });
  assert.is(outputOf(rankflow(app, "run", "main.ts")), "OSLO 50,LIMA 20\n");
});

test("a published library's summaries of splits and spreads keep their meaning", () => {
  const app = project({
    "main.ts": `import { explain, run } from "rankflow/runtime";
import { report } from "summarised";
console.log(JSON.stringify(await run(report("sales.txt"), { ranks: 2 })), /adds taxed/.test(explain(report("sales.txt"))));`,
    "sales.txt": "Oslo;2\nOSLO;3\n",
  });
  cpSync(`${root}test/compiler/fixtures/v1-summaries`, join(app, "node_modules/summarised"), {
    recursive: true,
  });
  const totals = [
    { city: "Oslo", price: 2, taxed: 4 },
    { city: "OSLO", price: 3, taxed: 6 },
  ];
  const expected = JSON.stringify({ words: [["oslo", 2]], totals });
  assert.is(outputOf(rankflow(app, "run", "main.ts")), `${expected} true\n`);
});

test("a handler's error shows the .ts file and line under plain node", () => {
  const folder = project({
    "tsconfig.json": { compilerOptions: { module: "esnext", lib: ["es2022"] } },
    "main.ts": `import * as R from "rankflow";
import { run } from "rankflow/runtime";
import { isMainThread } from "node:worker_threads";
interface Erased {
  n: number;
}
function fail(): never {
  throw new Error("no");
}
await run(R.pipe(R.range(0, 9), R.groupBy((n) => n), R.mapGroups(() => isMainThread || fail()), R.count), { ranks: 2 })
  .catch((error) => console.log(error.message));`,
  });
  built(folder);
  assert.match(ran(folder, "dist/main.js"), `at fail (${join(folder, "main.ts")}:8:9)`);
});

test("an edit to one handler keeps the others' ids, and ranks refuse another build", () => {
  const main = (step) => `import * as R from "rankflow";
export const steps = [R.remote(${step}), R.remote((n: number) => n + 1), R.remote((n: number) => n + 1)];`;
  const folder = project({
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions: { lib: ["es2022"] } },
    "steps.ts": main("() => 0"),
  });
  const ids = (out) => (
    built(folder, { outDir: join(folder, out) }),
    read(folder, `${out}/steps.rankflow.js`).match(/"id":"\w+"/g)
  );
  const before = ids("old");
  write(folder, { "steps.ts": `\n${main("() => 1")}` });
  const after = ids("new");
  assert.is(new Set([...before, ...after]).size, 4);
  assert.equal(after.slice(1), before.slice(1));
  write(folder, {
    "swap.js": `import { cpSync } from "node:fs"; import { steps } from "./old/steps.js";
cpSync("new", "old", { recursive: true });
process.on("unhandledRejection", (error) => console.log(error.code));
${printsMapped("steps[1]")}`,
  });
  assert.is(ran(folder, "swap.js"), "DIFFERENT_BUILD");
});

test("a refused build writes nothing, and unknown options are refused", () => {
  const folder = project({
    "tsconfig.json": { compilerOptions: { module: "commonjs", lib: ["es2022"] } },
    "a.ts": "await 0;",
  });
  const { diagnostics, files } = compile({ project: folder });
  assert.equal(
    [diagnostics.map(({ code }) => code), files, existsSync(join(folder, "dist"))],
    [["SYNTAX"], [], false],
  );
  assert.throws(() => compile({ out: "x" }), /no option "out"/);
});

test("--watch builds again after an edit, an error and a new file", async () => {
  const folder = project({
    "tsconfig.json": { compilerOptions: { lib: ["es2022"], types: [] } },
    "a.ts": "export const a = 1;",
  });
  const child = spawn(process.execPath, [cli, "build", "--watch"], { cwd: folder, env });
  const lines = createInterface(child.stderr)[Symbol.asyncIterator]();
  const until = async (isDone) => {
    for (let line = await lines.next(); !isDone(line.value); line = await lines.next())
      assert.not(line.done);
  };
  const holds = (name, text) => () =>
    existsSync(join(folder, name)) && read(folder, name).includes(text);
  try {
    await until(holds("dist/a.js", "a = 1"));
    write(folder, { "a.ts": "export const a = ;" });
    await until((line) => line?.startsWith("error SYNTAX"));
    write(folder, { "a.ts": "export const a = 2;" });
    await until(holds("dist/a.js", "a = 2"));
    write(folder, { "new/b.ts": "export const b = 3;" });
    await until(holds("dist/new/b.d.ts", "b = 3"));
  } finally {
    child.kill();
  }
});

test.run();
