// Runs TypeScript programs in processes of their own, as users would.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";

export const root = fileURLToPath(new URL("../..", import.meta.url));

function node(args, options) {
  const settings = { cwd: root, encoding: "utf8", timeout: 240_000, ...options };
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, settings);
  if (error) throw error;
  return { status, stdout, stderr };
}

/** `rankflow run ARGS…`; paths are from the project's root. */
export const rankflowRun = (args, options) => node([`${root}dist/cli.js`, "run", ...args], options);

/** The program with its types stripped, and nothing else done to it. */
export function runUncompiled(file, args = []) {
  const { code } = transformSync(readFileSync(root + file, "utf8"), { loader: "ts" });
  return node(["--input-type=module", "-", ...args], { input: code });
}

/** What the program printed, given that it succeeded and printed no warning. */
export function outputOf({ status, stdout, stderr }) {
  if (status !== 0 || stderr !== "") throw new Error(`exit ${status}\n${stdout}\n${stderr}`);
  return stdout;
}
