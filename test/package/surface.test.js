// What is exported is promised for good, so every name is written down in surface.txt.
// After adding one on purpose: node test/package/surface.test.js --update
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "uvu";
import { root } from "../support/programs.js";
import { rankflow } from "../support/project.js";
import { scratch } from "../support/scratch.js";

const ts = createRequire(import.meta.url)("typescript");
const { exports } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
const entries = Object.entries(exports)
  .filter(([, target]) => target.types)
  .map(([path, { types }]) => ({ entry: `rankflow${path.slice(1)}`, types }));

const folder = scratch({
  "package.json": '{ "type": "module" }',
  "pipelines.ts": `import * as R from "rankflow";
    export const double = R.map((n: number) => n * 2);
    export const wrapped = [R.flow(R.map), R.flow(R.reduce), R.flow(R.fromCsv), R.flow(R.writeParquet)] as const;`,
  "bodies.ts": `import { type Comm, spmd } from "rankflow/active";
    export const job = spmd((comm) => comm.localStats());
    export const made = (comm: Comm) => [comm.sparseCollection(), comm.window(new Int8Array(1))] as const;`,
});
// A copy, because through a link TypeScript would find a path to any of our files.
const installed = join(folder, "node_modules/rankflow");
for (const path of ["package.json", "dist/types"]) {
  cpSync(root + path, join(installed, path), { recursive: true });
}
for (const name of ["fp-ts", "io-ts"]) {
  symlinkSync(`${root}node_modules/${name}`, join(folder, "node_modules", name));
}

const options = {
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.es2022.d.ts", "lib.webworker.d.ts"],
  types: [],
  strict: true,
  declaration: true,
};
const host = ts.createCompilerHost(options);
const parse = host.getSourceFile;
const parsed = new Map();
host.getSourceFile = (path, ...rest) =>
  parsed.get(path) ?? parsed.set(path, parse(path, ...rest)).get(path);
const programOf = (...paths) => ts.createProgram(paths, options, host);
const program = programOf(...entries.map(({ types }) => join(installed, types)));
const checker = program.getTypeChecker();
const textOf = ({ file, messageText }) =>
  `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;

function exportsOf(module, entry, prefix = "") {
  return checker.getExportsOfModule(module).flatMap((given) => {
    const symbol = given.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(given) : given;
    const isValue = Boolean(symbol.flags & ts.SymbolFlags.Value);
    const own = { entry, name: prefix + given.name, symbol, isValue };
    const isNamespace = symbol.flags & ts.SymbolFlags.ValueModule;
    return [own, ...(isNamespace ? exportsOf(symbol, entry, `${own.name}.`) : [])];
  });
}

const surface = entries.flatMap(({ entry, types }) => {
  const module = checker.getSymbolAtLocation(program.getSourceFile(join(installed, types)));
  return module ? exportsOf(module, entry) : [];
});

function membersOf({ symbol, isValue }) {
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  if (isValue || !(type.flags & ts.TypeFlags.Object)) return [];
  const names = type.getProperties().map(({ name }) => name);
  return names.filter((name) => !name.startsWith("__@")).sort();
}

const flags = ["run", "build", "check", "explain"].map((command) => ({
  command,
  names: rankflow(folder, command, "--help").stdout.match(/(?<=^ {2}(-\w, )?)--?[\w-]+/gm),
}));

test("the exports, their members and the command's flags are those written down", () => {
  const lines = [
    ...Object.keys(exports).map((path) => `entry ${path}`),
    ...surface.map((item) =>
      [item.entry, item.isValue ? "value" : "type", item.name, ...membersOf(item)].join(" "),
    ),
    ...flags.map(({ command, names }) => `command ${command} ${names.join(" ")}`),
  ];
  const text = `${lines.sort().join("\n")}\n`;
  const path = `${root}test/package/surface.txt`;
  if (process.argv.includes("--update")) writeFileSync(path, text);
  assert.equal(text, readFileSync(path, "utf8"));
});

test("each export has a doc comment", () => {
  // TypeScript gives `export * as` no comment, so a namespace answers by its members.
  const isBare = ({ symbol }) =>
    !(symbol.flags & ts.SymbolFlags.ValueModule) &&
    symbol.getDocumentationComment(checker).length === 0;
  assert.deepEqual(
    surface.filter(isBare).map(({ name }) => name),
    [],
  );
});

test("the manual names each export, member and flag", () => {
  const pages = readdirSync(`${root}docs`).filter((name) => name.endsWith(".md"));
  const manual = pages.map((name) => readFileSync(`${root}docs/${name}`, "utf8")).join("\n");
  const words = new Set(manual.match(/--[\w-]+|\w+/g));
  const names = [
    ...surface.flatMap((item) => [item.name.split(".").at(-1), ...membersOf(item)]),
    ...flags.flatMap(({ names }) => names.filter((name) => name.startsWith("--"))),
  ];
  assert.deepEqual(
    names.filter((name) => !words.has(name)),
    [],
  );
});

test("the declarations need no types of Node's", () => {
  const ours = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(installed));
  assert.deepEqual(ours.flatMap((file) => program.getSemanticDiagnostics(file)).map(textOf), []);
});

test("a module can declare what it makes with rankflow, without annotations", () => {
  for (const path of ["pipelines.ts", "bodies.ts"].map((name) => join(folder, name))) {
    const user = programOf(path);
    const file = user.getSourceFile(path);
    const faults = [...user.getSemanticDiagnostics(file), ...user.getDeclarationDiagnostics(file)];
    assert.deepEqual(faults.map(textOf), []);
  }
});

test.run();
