// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses it there.
// It needs the npm registry, so it is a step of .ci/run and not of `npm test`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { test } from "uvu";
import { agreedPrograms } from "../support/agreed-programs.js";
import { root } from "../support/programs.js";
import { scratch } from "../support/scratch.js";
import { withSharedData } from "../support/shared-data.js";

const sh = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });

const tsconfig = {
  compilerOptions: {
    module: "nodenext",
    target: "es2023",
    strict: true,
    types: ["node"],
    rootDir: "src",
    outDir: "out",
  },
  include: ["src"],
};

function install(...packages) {
  const folder = scratch({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify(tsconfig),
  });
  sh(folder, "npm", "install", "--prefer-offline", "@types/node@20", ...packages);
  for (const { name } of agreedPrograms)
    cpSync(`${root}examples/${name}.ts`, join(folder, `src/${name}.ts`));
  cpSync(`${root}test/package/inference.ts`, join(folder, "src/inference.ts"));
  return folder;
}

function runsThePrograms(folder) {
  sh(folder, "npx", "rankflow", "build");
  for (const { name, args, expected } of agreedPrograms) {
    assert.equal(
      sh(folder, "npx", "rankflow", "run", "--ranks", "2", `src/${name}.ts`, ...args),
      expected,
    );
    assert.equal(sh(folder, "node", `out/${name}.js`, ...args), expected);
  }
}

withSharedData(test)("from npm pack, with types that TypeScript 5, 6 and 7 accept", () => {
  const packed = scratch();
  sh(root, "npm", "pack", "--ignore-scripts", "--pack-destination", packed);
  const versions = ["5", "6", "7"];
  const folder = install(
    join(packed, readdirSync(packed)[0]),
    ...versions.map((v) => `ts${v}@npm:typescript@${v}`),
  );
  runsThePrograms(folder);
  for (const version of versions)
    sh(folder, "node", `node_modules/ts${version}/bin/tsc`, "--noEmit");
});

withSharedData(test)("from a git URL", () => {
  const commit = sh(root, "git", "rev-parse", "HEAD").trim();
  runsThePrograms(install(`git+${pathToFileURL(root.replace(/\/$/, ""))}#${commit}`));
});

test.run();
