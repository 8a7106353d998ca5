// In these sources «CODE text» marks the text that a diagnostic must underline.
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { diagnosticCodes } from "../../build/compiler/diagnostic.js";
import { compile } from "../../dist/compiler.js";
import { root } from "../support/programs.js";
import { project, rankflow } from "../support/project.js";

const cases = {
  "a counter": "let seen = 0; R.map(() => «CAPTURE_WRITE seen»++);",
  "a push": "const out: number[] = []; R.map((x: number) => «CAPTURE_WRITE out.push»(x));",
  "a property":
    "const o = { n: 0, deep: [{ m: 1 }] }; R.map(() => { «CAPTURE_WRITE o.n» = 1; «CAPTURE_WRITE o.deep[0].m» ||= 2; delete «CAPTURE_WRITE (o as any).n»; });",
  "a write in a helper":
    "const all = new Set(); function note(x: number) { «CAPTURE_WRITE all.add»(x); } R.map((x: number) => note(x));",
  "a write by destructuring":
    "let a = 0, b = 0; R.map((x: number) => { [«CAPTURE_WRITE a»] = [x]; ({ «CAPTURE_WRITE b» } = { b: x }); for («CAPTURE_WRITE a» of [x]); });",
  "a write through an alias":
    "const rows = new Map([[1, { n: 0 }]]); R.map((k: number) => { const row = rows.get(k)!; «CAPTURE_WRITE row.n»++; for (const [, { ...copy }] of rows) copy.n++; for (const [, r] of rows) «CAPTURE_WRITE r.n»--; });",
  "a write in a callback":
    "const rows = [{ n: 0 }]; R.map(() => rows.filter(Boolean).forEach((row) => «CAPTURE_WRITE row.n»++));",
  "a write to a helper's parameter":
    "const log: number[] = []; const add = (to: number[]) => «CAPTURE_WRITE to.push»(1); R.map(() => add(log));",
  "a write to what a helper hands out":
    "const state = { n: 0 }; const get = () => state; R.map(() => «CAPTURE_WRITE get().n»++);",
  "Object.assign and sort":
    "const o = {}, xs = [2, 1]; R.map(() => [«CAPTURE_WRITE Object.assign(o, { a: 1 })», «CAPTURE_WRITE xs.sort»(), Object.assign({}, o)]);",
  "a method that changes its instance":
    "class Tally { n = 0; add() { «CAPTURE_WRITE this.n»++; } } const tally = new Tally(); R.map(() => tally.add()); R.map(() => new Tally().n);",
  "a static counter":
    "class Row { static made = 0; id = «CAPTURE_WRITE Row.made»++; } R.map(() => new Row());",
  "a factory's state":
    "const counter = () => { let n = 0; return () => «CAPTURE_WRITE n»++; }; R.map(counter());",
  "state in functions that a callback makes":
    "const counters = [0, 1].map((n) => () => «CAPTURE_WRITE n»++); R.map(() => counters[0]());",
  "a write in a nested site":
    "R.map((x: number) => { let n = x; n++; return R.remote(() => «CAPTURE_WRITE n»++); });",
  this: "class Job { scale = 2; f = (n: number) => n; steps() { return [R.map((n: number) => n * «CAPTURE_THIS this».scale), R.map(«CAPTURE_THIS this».f)]; } }",
  super:
    "class A { m() { return 1; } } class B extends A { n() { return R.map(() => «CAPTURE_THIS super».m()); } }",
  "arguments and eval":
    "function f() { return R.map(() => [«CAPTURE_CONTEXT arguments», «CAPTURE_CONTEXT eval»('1'), function () { return arguments; }]); }",
  "a function parameter":
    "export const by = («CAPTURE_PARAMETER key»: (n: number) => number) => R.map((n: number) => key(n)); export const direct = («CAPTURE_PARAMETER f»: () => number) => R.map(f);",
  "options that hold a function":
    "export const by = («CAPTURE_PARAMETER options»: { key: () => number }) => R.map(() => options.key());",
  "a stream":
    'import { createWriteStream } from "node:fs"; const «CAPTURE_RESOURCE out» = createWriteStream("x"); R.map(() => out.writable);',
  "a promise, an iterator and a collator":
    "const «CAPTURE_RESOURCE p» = Promise.resolve(1), «CAPTURE_RESOURCE it» = [1].values(), «CAPTURE_RESOURCE c» = new Intl.Collator(); R.map(() => [p, it, c]);",
  "a resource inside an object":
    "const «CAPTURE_RESOURCE context» = { rate: 1, weak: new WeakMap() }; R.map(() => context.rate);",
  "an instance with #private state":
    "class Secret { #n = 1; get n() { return this.#n; } } const «CAPTURE_RESOURCE secret» = new Secret(); R.map(() => secret.n);",
  "patterns that keep a position":
    'const g = /a/g, rules = { y: new RegExp("a", "y") }, plain = /a/; R.map((s: string) => [«CAPTURE_PATTERN g».test(s), «CAPTURE_PATTERN rules.y».exec(s), plain.test(s), s.replace(g, ""), /a/g.test(s)]);',
  "a property of globalThis":
    "R.map(() => [«CAPTURE_GLOBAL (globalThis as any).mine», globalThis.Math.PI]);",
  "a private static that is drawn at random":
    "class Salted { static #salt = «RANK_DEPENDENT Math.random()»; static of(n: number) { return n + Salted.#salt; } } R.map((n: number) => Salted.of(n));",
  "parameters that would be undefined":
    "R.map((n: number, «EXTRA_PARAMETER index»: number) => n + index); const byValue = (a: number, «EXTRA_PARAMETER b»: number) => a - b; R.sortBy(byValue); R.reduce((a: number, b: number, «EXTRA_PARAMETER c»: number) => a + b + c);",
  "parameters that may be left out":
    "R.map((n: number, by = 2, unit?: string, ...rest: number[]) => n * by); R.map(parseInt); R.reduce((a: number, b: number) => a + b); R.remote((a: number, b: number, c: number) => a + b + c); R.map(function (this: void, n: number) { return n; });",
  "a missing module":
    'import { a } from «UNRESOLVED_IMPORT "./nowhere.js"»; import { b } from «UNRESOLVED_IMPORT "rankflow/nothing"»;',
  "bad syntax": "const a = «SYNTAX ;»",
  "imported code with a memory":
    'import { next, firstSeen, numbered, noisy, makeNoisy } from "./stateful.js"; R.map(next); R.map(firstSeen); R.map(numbered); R.map(noisy); R.map(makeNoisy());',
  "an import that leads back":
    'import { helper } from «IMPORT_CYCLE "./back.js"»; export const base = 1; console.log(R.map((n: number) => helper(n)));',
  "changes that are the driver's or the handler's own":
    "let n = 0; n++; const xs = [1]; xs.push(n); R.map((x: number[]) => { let own = n; own++; x.push(own); const copy = xs.slice(); copy.sort(); });",
};

const others = {
  "stateful.ts": `
let count = 0;
export const next = () => «CAPTURE_WRITE count»++;
const seen = new Map<string, boolean>();
export function firstSeen(key: string) { if (seen.has(key)) return false; «CAPTURE_WRITE seen.set»(key, true); return true; }
const ids = new Map<string, number>();
export function numbered(key: string) { if (!ids.has(key)) «CAPTURE_WRITE ids.set»(key, ids.size); return ids.get(key); }
const plus = (k: number) => (n: number) => n + k;
export const noisy = plus(«RANK_DEPENDENT Math.random()»);
export function makeNoisy() { const now = «RANK_DEPENDENT Date.now()»; return () => now + Math.random(); }
export function unused() { count = 0; }`,
  "back.ts":
    'import { base } from "./an import that leads back.js"; export const helper = (n: number) => n + base;',
};

const marked = {
  ...others,
  ...Object.fromEntries(
    Object.entries(cases).map(([name, text]) => [
      `${name}.ts`,
      `import * as R from "rankflow";\n${text}\n`,
    ]),
  ),
};
const mark = /«(\w+) ([^»]*)»/g;
const plain = (text) => text.replace(mark, "$2");
const folder = project(
  Object.fromEntries(Object.entries(marked).map(([name, text]) => [name, plain(text)])),
);
const { diagnostics } = compile({
  files: Object.keys(marked).map((name) => join(folder, name)),
  noEmit: true,
});

for (const [name, text] of Object.entries(marked)) {
  test(name, () => {
    const expected = [...text.matchAll(mark)].map(({ 1: code, 2: underlined, index }) => {
      const lines = plain(text.slice(0, index)).split("\n");
      return `${lines.length}:${lines.at(-1).length + 1} ${code} ${underlined}`;
    });
    const actual = diagnostics
      .filter(({ location }) => relative(folder, location.file) === name)
      .map(
        ({ code, location: { line, column, length, lineText } }) =>
          `${line}:${column} ${code} ${lineText.substr(column - 1, length)}`,
      );
    assert.equal(actual, expected);
  });
}

const faulty = project({
  "job.ts": `import * as R from "rankflow";

const context = { out: process.stdout };
let seen = 0;
function note(): void {
\tseen++;
}
export const step = R.map((n: number) => (note(), context.out.columns + n));
`,
});

test("the text has a headline, the underlined source, the chain and a remedy", () => {
  const { status, stdout, stderr } = rankflow(faulty, "check");
  assert.equal([status, stdout], [1, ""]);
  assert.fixture(
    stderr,
    `error CAPTURE_RESOURCE: \`context.out\` cannot be copied to another rank: its type is WriteStream

    job.ts:3:7:
      3 │ const context = { out: process.stdout };
        ╵       ~~~~~~~

  job.ts:8:27: this code runs on every rank
  job.ts:8:51: it captures \`context\`

  Capture only the data that the handler needs, or wrap the expression that makes it in remote(…), which builds one on each rank.

error CAPTURE_WRITE: This changes \`seen\`, of which each rank has its own copy

    job.ts:6:2:
      6 │ \tseen++;
        ╵ \t~~~~

  job.ts:8:27: this code runs on every rank
  job.ts:8:43: it captures \`note\`
  job.ts:6:2: it captures \`seen\`

  Return the value and combine it with aggregate, reduce, count or collect. For a cache that each rank may keep for itself, declare it as remote(new Map()).

2 errors
`,
  );
});

test("--json gives the same diagnostics as data", () => {
  const { status, stdout } = rankflow(faulty, "check", "--json", "job.ts");
  assert.is(status, 1);
  const [, write] = JSON.parse(stdout);
  assert.equal(write.location, {
    file: join(faulty, "job.ts"),
    line: 6,
    column: 2,
    length: 4,
    lineText: "\tseen++;",
  });
  assert.equal([write.code, write.chain.length], ["CAPTURE_WRITE", 3]);
});

test("a faulty tsconfig.json is reported", () => {
  const broken = project({ "tsconfig.json": '{ "extends": "./missing.json" }', "a.ts": "" });
  const [fault] = compile({ project: broken }).diagnostics;
  assert.is(fault.code, "CONFIG");
  assert.match(fault.message, "missing.json");
});

test("every code is tested here and listed in the docs", () => {
  const page = readFileSync(join(root, "docs/diagnostics.md"), "utf8");
  for (const code of diagnosticCodes) assert.match(page, `## ${code}\n`);
  assert.equal(
    diagnosticCodes.filter((code) => !diagnostics.some((found) => found.code === code)),
    ["CONFIG"],
  );
});

test.run();
