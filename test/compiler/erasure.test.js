// Cutting types out must give the program that TypeScript's own emitter gives.
import { join } from "node:path";
import { transformSync } from "esbuild";
import { ts } from "ts-morph";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Draft, sortSplices } from "../../build/compiler/emit/draft.js";
import { erasureOf } from "../../build/compiler/emit/erasure.js";
import { defaultConfig } from "../../build/compiler/project/config.js";
import { Inputs } from "../../build/compiler/project/inputs.js";
import { Project } from "../../build/compiler/project/project.js";
import { root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";

const awkward = [
  "const a = b as any\n(c)()",
  "const a = b satisfies T // so\n[1].map(f)",
  "let a: T\n(c)()",
  "a = b + c as any * d",
  "a = (b + c) as any * d!; e!.f! = 1; (g as any)++",
  "function f() { return <\nT,\n>\n(x: T) => x }",
  "const f = async <T,>(x?: T, ...r: T[]): Promise<\nT> => x!",
  "const f = (x)\n: T => x",
  "f<A<B>>(1); new G<T>(); t<T>`a`; const h = f<T>; f?.<T>(); f<T /* c */>()",
  "new G<T>\nx",
  "let a!: T, [b]: U = c; try {} catch (e: unknown) {} for (const k of o as T[]) k",
  "a\ntype T = 1\n(b)\nif (c) d\ninterface I {}\n[e]",
  "function f(a: 1): 1\nfunction f(this: T, a) {}",
  "export default function f(a: 1): 1\nexport default function f(a) { return a }",
  "const o = { m<T>(a: T): a is T { return true }, get g(): T { return 1 }, set g(v: T) {} }",
  'import A, { type B, C, D as E, F } from "a"; import * as G from "g"; import { H } from "h"; import {} from "i"; import "j"; let x: C & H = E; export { F, type B }',
  'import A, * as B from "a"; import type C from "c"; A; export type { D } from "d"; export { type E } from "e"; export * as F from "f"; export { type G, H } from "g"',
  "declare const a: 1; declare global { var b: 1 } export declare function c(): void",
];

const normal = (code) =>
  transformSync(code, { minifyWhitespace: true, legalComments: "none" })
    .code.replace(/export{}|;(?=[;}]|\s*$)|^;+/g, "")
    .replace(/(?<=^|[{};]);+|;*\s*$/g, "");

/** How many of the files could be done by cutting. */
function compare(folder, verbatimModuleSyntax) {
  const inputs = new Inputs();
  const config = defaultConfig(inputs, folder);
  const options = {
    ...config.options,
    types: [],
    noResolve: true,
    noLib: true,
    lib: undefined,
    verbatimModuleSyntax,
  };
  const project = new Project(inputs, { ...config, options }, config.files);
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    moduleDetection: ts.ModuleDetectionKind.Force,
    verbatimModuleSyntax,
  };
  return project.sources().filter((file) => {
    const splices = erasureOf(project, file);
    if (!splices) return false;
    const draft = new Draft(file, sortSplices(splices), undefined, true);
    draft.writeParts([{ start: 0, end: file.end }]);
    assert.is(
      normal(draft.text),
      normal(ts.transpileModule(file.text, { compilerOptions, fileName: "alone.ts" }).outputText),
      file.text,
    );
    return true;
  }).length;
}

test("on awkward syntax", () => {
  const folder = scratch(Object.fromEntries(awkward.map((text, at) => [`${at}.ts`, text])));
  for (const verbatim of [false, true]) assert.ok(compare(folder, verbatim) >= awkward.length / 2);
});

test("on our own sources", () => {
  for (const room of ["src", "compiler"]) assert.ok(compare(join(root, room), false) > 10);
});

test.run();
