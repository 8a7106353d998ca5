// A summary is sound if a handler gives the same result on an item with only the used parts left in.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { describeHandler } from "../../build/src/remote.js";
import { compile } from "../../dist/compiler.js";
import { project } from "../support/project.js";

const examples = [
  [
    "(r) => r.a + r.b.c",
    [
      [
        ["a", "all"],
        ["b", [["c", "all"]]],
      ],
    ],
  ],
  ["([, { x }], unread) => x", [[["1", [["x", "all"]]]], []]],
  [
    "(r) => { const { b } = r, inner = b?.c; return inner!['d'] }",
    [[["b", [["c", [["d", "all"]]]]]]],
  ],
  [
    "(r) => priceOf(r.sale) + imported.quantityOf(r)",
    [
      [
        ["sale", [["price", "all"]]],
        ["quantity", "all"],
      ],
    ],
  ],
  ["priceOf", [[["price", "all"]]]],
  ["imported.quantityOf", [[["quantity", "all"]]]],
  ["(r) => r.name.trim()", [[["name", "all"]]]],
  ["() => 1", []],
  ...[
    "r",
    "({ ...r })",
    "'a' in r",
    "r[String(1)]",
    "r.toString()",
    "changing(r)",
    "(r.a = 1)",
    "recursive(r)",
  ].map((body) => [`(r) => ${body}`, ["all"]]),
  ["({ a, ...rest }) => rest", ["all"]],
  ["function (r) { return arguments[0].a }", undefined],
  ["(...all) => all[0].a", undefined],
];
const splits = [
  ['(line) => line.split(" ")', " "],
  ["function (line) { return line.split(`\\t`); }", "\t"],
  ...[
    '(l) => l.split(" ", 2)',
    "(l) => l.split(/ /)",
    '(l) => l.trim().split(" ")',
    'async (l) => l.split(" ")',
    '(l) => name.split(" ")',
    '(l = "a") => l.split(" ")',
  ].map((text) => [text, undefined]),
];

const pure = [
  '(w: string) => w.length > 3 && !w.endsWith("s")',
  "(w: string) => w.slice(0, 2).toUpperCase()",
  '(line: string) => line.split(" ")',
  "(w: string) => w.toLowerCase().match(/[a-z]+/g) ?? []",
  '(w: string) => [...w].sort().join("") + w.split("").reverse().map(Number).filter(Boolean)',
  "(w: string) => stop.has(w) || letters.test(w) || `${name}${Level.High}${imported.least}`",
  "([a, b]: [number, number]) => ({ a, sum: Math.round(a + b) * Math.PI, name })",
  "(n: number) => { const seen = new Map<number, number>(), all = []; let t = 0; for (let i = 0; i < n; i++) { t += i; seen.set(i, t); all.push(i); } all[0] = t; return [...seen.keys(), all]; }",
  "(xs: number[]) => { let t = 0; const add = (x: number) => void (t += x); xs.forEach(add); return t; }",
  '(w: string) => { if (!w) throw new RangeError("empty"); return JSON.parse(w); }',
  "(r: any) => priceOf(r) * imported.quantityOf(r) + factorial(3)",
  "factorial",
];
const impure = [
  ...[
    "Math.random()",
    "Date.now()",
    "new Date()",
    "process.pid",
    "console.log(w)",
    "threadId",
    "cache.get(w)",
    "changing(w)",
    "noisy(w)",
    "[w].map(noisy)",
    "[w].map(Math.random)",
  ].map((body) => `(w: string) => ${body}`),
  ...[
    "() => w",
    "({ f() {} })",
    "{ const f = () => w; return f as any; }",
    "w.trim",
    "sticky.source + w.replace(sticky, '')",
    "gauge.level",
    "{ const { level } = gauge; return level; }",
  ].map((body) => `(w: string) => ${body}`),
  ...[
    "xs.sort()",
    "xs[0].n++",
    "{ const same = xs; same.pop(); }",
    "{ const copy = [...xs]; copy[0].n = 1; }",
    "{ let own = [xs[0]]; own = xs; own.pop(); }",
    "xs.forEach((x) => delete (x as any).n)",
    "Object.assign(xs, [])",
  ].map((body) => `(xs: { n: number }[]) => ${body}`),
  ...[
    "[...it]",
    "{ for (const x of it) return x; return 0; }",
    "{ const [x] = it; return x; }",
    "Array.from(it)",
    "new Set(it)",
  ].map((body) => `(it: Iterable<number>) => ${body}`),
  "(r: any) => r.next()",
  "(r: any) => [1].map(r)",
  "(f: () => number) => f()",
  "async (w: string) => w",
];

const key = fc.constantFrom("a", "b", "c");
/** Each of these is a function from an expression for some part of the item to a statement. */
const { reading } = fc.letrec((tie) => ({
  reading: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(
      (v) => `out.push(${v});`,
      (v) => `out.push(typeof ${v});`,
      (v) => `out.push({ ...${v} });`,
      (v) => `out.push(${v} ? 1 : 0);`,
      (v) => `out.push(Object.keys(${v} ?? {}));`,
      (v) => `out.push(${v}?.hasOwnProperty("a"));`,
      (v) => `out.push(priceOf(${v}), changing(${v}));`,
      (v) => `for (const k in ${v}) out.push(k);`,
      (v) => `{ const unread = ${v}; }`,
      (v) => `{ const {} = ${v}; }`,
      (v) => `{ const { a = out.push("default") } = ${v}; }`,
      (v) => `{ const { a, ...rest } = ${v}; out.push(rest); }`,
      (v) => `{ let v = ${v}; v ??= 7; out.push(v.a); }`,
      (v) => `{ const v = ${v}; out.push({ v }); }`,
      (v) => `(function () { out.push(arguments[0]); })(${v});`,
    ),
    fc.tuple(key, tie("reading"), fc.nat(9), fc.nat()).map(([k, next, form, serial]) => (v) => {
      const n = `v${serial}_${v.length}`;
      return [
        () => next(`${v}.${k}`),
        () => next(`${v}?.${k}`),
        () => next(`(${v} as any)["${k}"]`),
        () => next(`${v}.list[1]`),
        () => `{ const { ${k}: ${n} } = ${v}; { ${next(n)} } }`,
        () => `{ const { list: [, ${n}] = [0, 1] } = ${v}; { ${next(n)} } }`,
        () => `{ const ${n} = ${v}; [1].forEach(() => { ${next(n)} }); }`,
        () => `{ function help(skip: any, r: any) { ${next("r")} } help(0, ${v}); }`,
        () => `{ const help = ({ ${k}: r }: any = {}) => { ${next("r")} }; help(${v}); }`,
        () => `{ const r2 = { ${k}: 1 }; { const r = r2; out.push(r.${k}); } } ${next(v)}`,
      ][form]();
    }),
  ),
}));
const generated = fc
  .sample(fc.array(reading, { minLength: 1, maxLength: 3 }), { seed: 20, numRuns: 400 })
  .map(
    (readings) =>
      `(r) => { const out: any[] = []; ${readings.map((next) => next("r")).join(" ")} return out; }`,
  );

const list = (texts) =>
  `[\n${texts.map((text) => `R.remote<(r: any, s?: any) => unknown>(${text})`).join(",\n")}]`;
const folder = project({
  "package.json": { type: "module" },
  "imported.ts": "export const least = 1; export const quantityOf = (row: any) => row.quantity;",
  "main.ts": `import * as R from "rankflow";
import * as imported from "./imported.js";
import { threadId } from "node:worker_threads";
const name = "a b", stop = new Set(["a"]), letters = /[a-z]/, sticky = /a/y, cache = R.remote(new Map<string, number>());
enum Level { High }
const gauge = new (class { get level() { return Math.random(); } })();
const noisy = (w: string) => w + Math.random();
function factorial(n: number): number { return n < 2 ? 1 : n * factorial(n - 1); }
export const pure = ${list(pure)};
export const impure = ${list(impure)};
const priceOf = ({ price }: any) => price;
const recursive = (r: any): unknown => recursive(r);
function changing(r: any) { return r?.a; }
(changing as any) = (r: any) => r?.b;
export const examples = ${list(examples.map(([text]) => text))};
export const splits = ${list(splits.map(([text]) => text))};
export const generated = ${list(generated)};`,
});
assert.equal(
  compile({ files: [join(folder, "main.ts")], outDir: join(folder, "out") }).diagnostics,
  [],
);
const handlers = await import(pathToFileURL(join(folder, "out/main.js")));
const summaryOf = (handler) => describeHandler(handler).summary;

examples.forEach(([text, uses], at) =>
  test(text, () => assert.equal(summaryOf(handlers.examples[at])?.uses, uses)),
);
splits.forEach(([text, separator], at) =>
  test(text, () => assert.is(summaryOf(handlers.splits[at]).splitsOn, separator)),
);

pure.forEach((text, at) =>
  test(`pure: ${text}`, () => assert.ok(summaryOf(handlers.pure[at]).pure)),
);
impure.forEach((text, at) =>
  test(`impure: ${text}`, () => assert.not(summaryOf(handlers.impure[at]).pure)),
);

function pruned(value, use) {
  if (use === "all") return value;
  if (use.length === 0) return undefined;
  if (typeof value !== "object" || value === null) return value;
  const kept = Array.isArray(value) ? [] : {};
  for (const [name, inner] of use) if (name in value) kept[name] = pruned(value[name], inner);
  return kept;
}

function outcome(handler, item) {
  try {
    return JSON.stringify(handler(item));
  } catch (error) {
    return error.name;
  }
}

const itemOf = (depth) => {
  if (depth === 0) return fc.oneof(fc.nat(9), fc.constant(null));
  const part = fc.oneof(
    { weight: 5, arbitrary: itemOf(depth - 1) },
    { weight: 1, arbitrary: fc.constantFrom(undefined, 3) },
  );
  return fc.record(
    { a: part, b: part, c: part, price: fc.nat(9), list: fc.tuple(fc.nat(9), part) },
    { noNullPrototype: true },
  );
};

test("random handlers cannot tell that what they do not use is missing", () => {
  const items = fc.sample(itemOf(3), { seed: 21, numRuns: 25 });
  let narrowed = 0;
  handlers.generated.forEach((handler, at) => {
    const use = summaryOf(handler)?.uses[0] ?? "all";
    if (use !== "all") narrowed++;
    for (const item of items)
      assert.is(outcome(handler, pruned(item, use)), outcome(handler, item), generated[at]);
  });
  assert.ok(narrowed > 50, `only ${narrowed} summaries said anything`);
});

test.run();
