// Users' projects in scratch folders, with this checkout installed in them.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { root } from "./programs.js";
import { scratch } from "./scratch.js";

export const cli = join(root, "dist/cli.js");
export const cache = scratch();
export const env = { ...process.env, RANKFLOW_CACHE: cache, NO_COLOR: "1" };

/** Objects are written as JSON. */
export function write(folder, files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof contents === "string" ? contents : JSON.stringify(contents),
    );
  }
}

export function project(files, { folder = scratch(), packages = [] } = {}) {
  write(folder, files);
  mkdirSync(join(folder, "node_modules/@types"), { recursive: true });
  symlinkSync(root, join(folder, "node_modules/rankflow"));
  for (const name of ["fp-ts", "io-ts", "@types/node", ...packages]) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
  return folder;
}

export function node(cwd, args, options) {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, {
    cwd,
    env,
    encoding: "utf8",
    timeout: 240_000,
    ...options,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

export const rankflow = (cwd, ...args) => node(cwd, [cli, ...args]);

/** Runs the script as esbuild understands it, with no part of our compiler involved. */
export function uncompiled(cwd, script, ...args) {
  const outfile = join(cwd, "uncompiled.mjs");
  buildSync({
    absWorkingDir: cwd,
    entryPoints: [script],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: ["rankflow", "io-ts", "fp-ts/lib/*"],
    logLevel: "error",
  });
  return node(cwd, [outfile, ...args]);
}

export const read = (folder, name) => readFileSync(join(folder, name), "utf8");

/** Source for a script that prints, as JSON, `step` applied to 0, 1, 2, 3 on two ranks. */
export const printsMapped = (step) => `
import * as R from "rankflow";
import { run } from "rankflow/runtime";
run(R.pipe(R.range(0, 4), R.map(${step}), R.collect), { ranks: 2 }).then((all) => console.log(JSON.stringify(all)));
`;
