// Runs the examples in the manual. A ```ts block is a whole program, and a ```text block right after
// it is what it prints. `fails` after the language means that the text is in its error output, and
// `file=NAME` that the block is only saved for later ones.
import assert from "node:assert/strict";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { test } from "uvu";
import { rankflowRun, root } from "./support/programs.js";
import { scratch } from "./support/scratch.js";

function project() {
  const folder = scratch({ "package.json": '{ "type": "module" }' });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/rankflow"));
  for (const name of ["fp-ts", "io-ts", "io-ts-types", "uvu", "@types"]) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
  return folder;
}

const pages = ["README.md", ...readdirSync(`${root}docs`).map((name) => `docs/${name}`)];

for (const page of pages.filter((name) => name.endsWith(".md"))) {
  const text = readFileSync(root + page, "utf8");
  const folder = project();
  const pending = [];
  const blocks = [...text.matchAll(/^```(\w*)(.*)\n([^]*?)^```$/gm)];

  blocks.forEach(({ 0: whole, 1: language, 2: flags, 3: body, index }, at) => {
    const file = /file=(\S+)/.exec(flags)?.[1];
    if (!file && language !== "ts") return;
    const next = blocks[at + 1];
    const follows =
      next?.[1] === "text" && text.slice(index + whole.length, next.index).trim() === "";
    const path = join(folder, file ?? "example.ts");
    const save = () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, body);
    };
    if (file) return pending.push(save);
    const saves = [...pending.splice(0), save];

    test(`${page}:${text.slice(0, index).split("\n").length}`, () => {
      for (const write of saves) write();
      const { status, stdout, stderr } = rankflowRun(["example.ts"], { cwd: folder });
      const fails = flags.includes("fails");
      assert.equal(status !== 0, fails, stderr);
      const shown = (fails ? stderr : stdout).replaceAll(`${folder}/`, "");
      if (follows && fails) assert.ok(shown.includes(next[3].trim()), shown);
      else if (follows) assert.equal(shown.trimEnd(), next[3].trimEnd());
    });
  });

  test(`${page} links to what exists`, () => {
    for (const [, target] of text.matchAll(/\]\((?!https?:|#)([^)#\s]+)(#[^)]*)?\)/g)) {
      assert.ok(existsSync(join(root, dirname(page), target)), target);
    }
  });
}

test.run();
