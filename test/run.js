// Runs every *.test.js under test/, each in its own process and under a time limit.
// Usage: node test/run.js [PART_OF_A_PATH…]
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const LIMIT_MS = 300_000;
const folder = fileURLToPath(new URL(".", import.meta.url));
const wanted = process.argv.slice(2);
const files = readdirSync(folder, { recursive: true })
  .filter((file) => file.endsWith(".test.js") && !file.includes("node_modules"))
  .filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)))
  .sort();
const RANKFLOW_CACHE = mkdtempSync(join(tmpdir(), "rankflow-cache-"));
const env = { ...process.env, NO_COLOR: "1", RANKFLOW_CACHE };
const totals = { passed: 0, failed: 0, skipped: 0 };

function runFile(file) {
  const started = Date.now();
  const options = { timeout: LIMIT_MS, maxBuffer: 1 << 28, env };
  return new Promise((resolve) => {
    execFile(process.execPath, [join(folder, file)], options, (error, stdout, stderr) => {
      const figure = (label) => Number(new RegExp(`${label}: +(\\d+)`).exec(stdout)?.[1] ?? 0);
      const skips = stdout.match(/^SKIPPED .*/gm) ?? [];
      const passed = figure("Passed");
      const ok = !error && passed === figure("Total") && passed + skips.length > 0;
      totals.passed += passed;
      totals.skipped += skips.length;
      if (!ok) totals.failed += Math.max(1, figure("Total") - passed);
      const seconds = ((Date.now() - started) / 1000).toFixed(1);
      console.log(`${ok ? "ok  " : "FAIL"} ${file} (${passed} in ${seconds} s)`);
      for (const line of ok ? skips : [stdout, stderr]) console.log(`     ${line}`);
      if (error?.killed) console.log(`     stopped after ${LIMIT_MS / 1000} s`);
      resolve();
    });
  });
}

await Promise.all(
  Array.from({ length: Math.min(4, availableParallelism()) }, async () => {
    while (files.length > 0) await runFile(files.shift());
  }),
);
rmSync(RANKFLOW_CACHE, { recursive: true, force: true });
console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
