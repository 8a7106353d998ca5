// Builds dist/ (the package) and build/ (one module per source file, for tests of internals).
// The package is bundled because Node spends more time opening a hundred small modules than a
// small job takes to run, and each rank pays that again.
// Usage: node scripts/build.js [--no-types]
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { compileScanners } from "./scanners.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const entryPoints = {
  index: "src/index.ts",
  runtime: "runtime/index.ts",
  active: "runtime/active/index.ts",
  testing: "runtime/testing/index.ts",
  worker: "runtime/worker.ts",
  "internal-v1": "runtime/shipping/v1.ts",
};
// Bundled apart, so that what they share with the above does not cut it into many small chunks.
const command = { cli: "cli/main.ts" };
const mpi = {
  "mpi-start": "runtime/mpi/mpi-start.ts",
  "mpi-rank": "runtime/mpi/mpi-rank.ts",
  "mpi-watcher": "runtime/mpi/mpi-watcher.ts",
};
const userEvents = { trace: "runtime/trace/index.ts" };
const tracer = {
  tracer: "runtime/trace/entry.ts",
  "tracer-output": "runtime/trace/presentation.ts",
};
// To import fp-ts, Node would first search its text for the names that it exports.
const pipeRequired = {
  name: "pipe required",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^fp-ts\/lib\/function\.js$/ }, ({ path }) => ({ path, namespace: "cjs" }));
    onLoad({ filter: /./, namespace: "cjs" }, ({ path }) => ({
      contents: `export const { flow, pipe } =
        process.getBuiltinModule("node:module").createRequire(import.meta.url)("${path}");`,
    }));
  },
};
const tools = {
  compiler: "compiler/index.ts",
  register: "compiler/register.ts",
  "register-hooks": "compiler/register-hooks.ts",
  plugin: "compiler/plugin/index.ts",
};

const sources = ["src", "compiler", "runtime", "cli"].filter(existsSync).flatMap((room) =>
  readdirSync(room, { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => join(room, file)),
);
const target = { format: "esm", platform: "node", target: "node20.19", logLevel: "warning" };
const engine = createHash("sha256");
for (const file of sources.filter((path) => /^(src|runtime)/.test(path)).sort()) {
  engine.update(readFileSync(file));
}
target.define = {
  SCANNERS_WASM: JSON.stringify(await compileScanners()),
  ENGINE_BUILD: JSON.stringify(engine.digest("hex").slice(0, 16)),
};

// A quick build keeps the last types, because the compiler finds handlers through them.
const keepsTypes = process.argv.includes("--no-types") && existsSync("dist/types");
const stale = keepsTypes ? readdirSync("dist").filter((name) => name !== "types") : ["."];
for (const path of [...stale.map((name) => join("dist", name)), "build"]) {
  rmSync(path, { recursive: true, force: true });
}
await Promise.all([
  ...[entryPoints, command, mpi, userEvents, tools].map((group) =>
    build({
      ...target,
      entryPoints: Object.fromEntries(Object.entries(group).filter(([, f]) => existsSync(f))),
      outdir: "dist",
      bundle: true,
      splitting: true,
      plugins: [pipeRequired],
      packages: "external",
    }),
  ),
  // V8 can keep the bytecode of a script, but Node 20 cannot ask for that of a module.
  build({
    ...target,
    entryPoints: tracer,
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
    format: "cjs",
    bundle: true,
    minify: true,
    banner: { js: "(function (module, require) {" },
    footer: { js: "})" },
  }),
  build({ ...target, entryPoints: sources, outdir: "build", outbase: "." }),
]);
// One wide character makes V8 decode a whole file slowly and hold it at two bytes a character.
// esbuild leaves them in regular expressions, comments and tagged templates.
for (const name of readdirSync("dist").filter((file) => /\.c?js$/.test(file))) {
  const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = readFileSync(join("dist", name), "utf8");
  writeFileSync(join("dist", name), text.replace(/[\x80-\uffff]/g, escape));
}
if (existsSync("dist/cli.js")) chmodSync("dist/cli.js", 0o755);

if (!keepsTypes) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], { stdio: "inherit" });
}
