import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { progressLine } from "../../build/cli/progress.js";
import { outputOf, root } from "../support/programs.js";
import { node, project, rankflow, read } from "../support/project.js";

const folder = project({
  "tsconfig.json": { compilerOptions: { lib: ["es2022"] } },
  "lines.txt": "a\nbb\n",
  "plugins/one.js": "module.exports = 1;",
  "script.ts": `#!/usr/bin/env rankflow
import { threadId } from "node:worker_threads";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const [mode, ...rest] = process.argv.slice(2);
const least = 2;
const lengths = R.pipe(R.fromFiles(mode === "missing" ? "none.txt" : "lines.txt"), R.filter((line) => line.length >= least), R.collect);
if (mode === "where") {
  console.log(JSON.stringify([process.argv[1], import.meta.filename, rest, (await import(\`./plugins/\${"one"}.js\`)).default]));
  process.exitCode = 7;
} else if (mode === "threads") {
  console.log(new Set(await run(R.pipe(R.range(0, 99), R.groupBy((n) => n), R.mapGroups(() => threadId), R.collect))).size);
} else if (mode === "throw") {
  throw new RangeError("on line 15");
} else {
  console.log((await run(lengths))[0].toUpperCase());
}`,
  "common.cts": "console.log(require.main === module, __filename, require('./plugins/one.js'));",
});

test("the script gets its own arguments, place and exit status", () => {
  const { status, stdout } = rankflow(folder, "run", "script.ts", "where", "--ranks", "-h", "--");
  const script = join(folder, "script.ts");
  assert.equal([status, JSON.parse(stdout)], [7, [script, script, ["--ranks", "-h", "--"], 1]]);
});

test("so does a CommonJS script", () => {
  assert.is(
    outputOf(rankflow(folder, "run", "common.cts")),
    `true ${join(folder, "common.cts")} 1\n`,
  );
});

test("--ranks is obeyed", () => {
  assert.is(outputOf(rankflow(folder, "run", "--ranks", "3", "script.ts", "threads")), "3\n");
  assert.is(outputOf(rankflow(folder, "run", "--ranks=1", "script.ts", "threads")), "1\n");
});

test("an uncaught RunError is one message, and another error shows its .ts line", () => {
  const failed = rankflow(folder, "run", "script.ts", "missing");
  assert.is(failed.status, 1);
  assert.match(failed.stderr, /^error \w+: .*none\.txt/);
  assert.not.match(failed.stderr, /\n +at /);
  const thrown = rankflow(folder, "run", "script.ts", "throw");
  assert.is(thrown.status, 1);
  assert.match(thrown.stderr, `RangeError: on line 15\n    at ${join(folder, "script.ts")}:15:9`);
});

test("explain prints the plan, with locations and captures, and not the script's output", () => {
  const { status, stdout, stderr } = rankflow(folder, "explain", "script.ts");
  assert.is(status, 0);
  assert.match(stdout, /script\.ts:8:\d+.*least/);
  assert.match(stderr, "stopped on the empty result");
  const drawn = outputOf(
    rankflow(folder, "explain", "--format", "mermaid", "script.ts", "threads"),
  );
  assert.match(drawn, /^flowchart/);
  assert.not.match(drawn, /^0$/m);
});

test("check is silent on a sound project, and writes nothing", () => {
  assert.is(outputOf(rankflow(folder, "check")), "");
  assert.not(existsSync(join(folder, "dist")));
});

test("a faulty command line exits with 2 and says what is wrong", () => {
  const faults = [
    [[], "Usage: rankflow COMMAND"],
    [["script.ts"], "To run it: rankflow run script.ts"],
    [["run"], "Name the file"],
    [["run", "nowhere.ts"], "There is no file nowhere.ts"],
    [["run", "lines.txt"], "neither a TypeScript nor"],
    [["run", "--rank", "2", "script.ts"], "There is no option --rank."],
    [["run", "--ranks", "0", "script.ts"], '--ranks must be a whole number, 1 or more, but is "0"'],
    [["build", "--out"], "--out needs a value"],
    [["check", "--json=1"], "--json takes no value"],
    [["explain", "--format", "dot", "script.ts"], "must be text or mermaid"],
  ];
  for (const [args, message] of faults) {
    const { status, stdout, stderr } = rankflow(folder, ...args);
    assert.equal([status, stdout], [2, ""]);
    assert.match(stderr, message);
  }
});

test("help and version", () => {
  assert.match(outputOf(rankflow(folder, "--help")), /run .*\n +build .*\n +check .*\n +explain /);
  assert.match(outputOf(rankflow(folder, "build", "-h")), "-p, --project TSCONFIG");
  assert.is(
    outputOf(rankflow(folder, "--version")).trim(),
    JSON.parse(read(root, "package.json")).version,
  );
});

test("progress waits a second, redraws one line and erases it", () => {
  const script = `import { showProgress } from ${JSON.stringify(join(root, "build/cli/progress.js"))};
for (const now of [0, 900, 1200, 1210]) { Date.now = () => now; showProgress({ phase: 1, phases: 2, fraction: 0.5, ranks: 4 }); }
showProgress(undefined);`;
  const { stderr } = node(folder, ["--input-type=module", "-e", script]);
  assert.is(stderr, "\r\x1b[Kphase 1 of 2  [##########..........] 50%  4 ranks  1 s\r\r\x1b[K");
  assert.is(
    progressLine({ phase: 2, phases: 2, fraction: undefined, ranks: 1 }, 0),
    "phase 2 of 2  1 rank  0 s",
  );
});

test.run();
