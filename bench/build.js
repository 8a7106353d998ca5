// A cold `rankflow build` against `tsc` on generated projects with five handlers a file. Both write
// JavaScript, declarations and source maps.
// Usage: node bench/build.js [FILES…]
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inBench, printHeader, printRow } from "./measure.js";

const moduleText = (n) => `import * as t from "io-ts";
import * as R from "rankflow";
${n > 0 ? `import { weigh as earlier } from "./job${n >> 1}.js";` : "const earlier = (n: number) => n;"}

const Row = t.type({ city: t.string, quantity: t.number, price${n}: t.number });
const ignored = new Set(["a${n}", "b${n}"]);
export const weigh = (amount: number): number => amount * ${n + 1};

export const job = (path: string, least: number) =>
  R.pipe(
    R.fromCsv(path, Row),
    R.filter((row) => row.quantity >= least && !ignored.has(row.city)),
    R.map((row) => ({ city: row.city, total: weigh(row.quantity * row.price${n}) })),
    R.groupBy((sale) => sale.city),
    R.reduce((a, b) => ({ city: a.city, total: a.total + b.total })),
    R.map(([city, { total }]) => [city, earlier(total)] as const),
    R.collect,
  );
`;

const compilerOptions = {
  module: "nodenext",
  target: "es2022",
  lib: ["es2022"],
  types: ["node"],
  strict: true,
  skipLibCheck: true,
  declaration: true,
  sourceMap: true,
  rootDir: "src",
  outDir: "out",
};

function makeProject(files) {
  const folder = mkdtempSync(join(tmpdir(), "rankflow-bench-"));
  for (const name of ["src", "node_modules"]) mkdirSync(join(folder, name));
  symlinkSync(inBench(".."), join(folder, "node_modules/rankflow"));
  for (const name of ["fp-ts", "io-ts", "@types"])
    symlinkSync(inBench(`../node_modules/${name}`), join(folder, "node_modules", name));
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ compilerOptions, include: ["src"] }),
  );
  for (let n = 0; n < files; n++) writeFileSync(join(folder, `src/job${n}.ts`), moduleText(n));
  return folder;
}

function seconds(cwd, script, ...args) {
  rmSync(join(cwd, "out"), { recursive: true, force: true });
  const started = performance.now();
  execFileSync(process.execPath, [inBench(script), ...args], { cwd, stdio: "inherit" });
  return (performance.now() - started) / 1000;
}

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [200, 400, 800];
printHeader("files", "handlers", "rankflow build", "tsc", "ratio");
for (const files of sizes) {
  const folder = makeProject(files);
  try {
    const ours = seconds(folder, "../dist/cli.js", "build");
    const theirs = seconds(folder, "../node_modules/typescript/bin/tsc");
    printRow(
      files,
      files * 5,
      `${ours.toFixed(1)} s`,
      `${theirs.toFixed(1)} s`,
      (ours / theirs).toFixed(2),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
