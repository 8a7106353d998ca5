// Handlers from a line to its words, made at random in and around the form that is worked out once
// for each token. Each must give what it gives when it is simply called on every line.
import assert from "node:assert/strict";
import fc from "fast-check";
import { test } from "uvu";
import { outputOf } from "../support/programs.js";
import { project, rankflow } from "../support/project.js";

const seed = Number(process.env.SEED ?? 1);
const of = (...texts) => fc.constantFrom(...texts);
const some = (part, maxLength) => fc.array(part, { maxLength }).map((parts) => parts.join(""));
const r = String.raw;

const change = of(
  ".toLowerCase()",
  ".toUpperCase()",
  ".trim()",
  r`.replace(/[,.']/g, "")`,
  r`.replace(/[^a-z ]+/gi, "")`,
  r`.replace(/[^a-z]+/g, " ")`,
  r`.replaceAll(/\W/g, " ")`,
  r`.replace(/\s+/g, " ")`,
  r`.replace(/x/g, "")`,
  r`.replace(/\W/g, "")`,
  r`.replace(/[,.]/, " ")`,
);
const cut = of(
  ...['" "', '","', '"x"', '", "', r`/\s+/`, r`/\s/`, r`/\W+/`, r`/[^\p{L}']+/u`, r`/[ x]+/i`]
    .concat(r`/,/`, r`/\s*/`, r`/(\s)/`, '" ", 2')
    .map((given) => (text) => `${text}.split(${given})`),
  ...[r`/\w+/g`, r`/\p{L}+/gu`, r`/\S/g`, r`/[a-z ]+/g`, r`/\w+/`].map(
    (given) => (text) => `(${text}.match(${given}) ?? [])`,
  ),
);
const step = of(
  ".filter(Boolean)",
  ".filter((word) => word.length > 1)",
  ".map((word) => word.slice(0, 2))",
  ".map(shout)",
  ".filter((_, at) => at > 0)",
  ".map((word) => word + line.length)",
);
const handler = fc
  .tuple(some(change, 3), cut, some(step, 2))
  .map(([changes, cutting, steps]) => `(line) => ${cutting(`line${changes}`)}${steps}`);
const usual = [
  r`(line) => line.toLowerCase().split(" ")`,
  r`(line) => line.trim().split(/\s+/)`,
  r`(line) => line.split(/\W+/).filter(Boolean).map((word) => word.toLowerCase())`,
  r`(line) => line.toLowerCase().match(/[a-z']+/g) ?? []`,
];
const handlers = [...usual, ...fc.sample(handler, { seed, numRuns: 120 })];
const line = some(of(..."    ,,.'\t\u00a0abxXΣİ😀1", "the", "The"), 9);
const texts = fc.sample(fc.array(line, { minLength: 1000, maxLength: 1000 }), { seed, numRuns: 2 });

const folder = project({
  "0.txt": `${texts[0].join("\n")}\n`,
  "1.txt": `${texts[1].join("\r\n")}\r\n`,
  "main.ts": `
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import * as R from "rankflow";
import { explain, run } from "rankflow/runtime";

type Cut = R.Remote<(line: string) => string[]>;
const shout = (word: string) => word.toUpperCase();
const wordsOf = (paths: string | string[], cut: Cut) => R.pipe(R.fromFiles(paths), R.flatMap(cut));
const paths = ["0.txt", "1.txt"];
const lines = paths.flatMap((path) => readFileSync(path, "utf8").split(/\\r?\\n/).slice(0, -1));
const taken: boolean[] = [];
const counted = (words: R.Flow<string>) =>
  R.pipe(words, R.groupBy((word) => word), R.aggregate(R.Agg.count()), R.collect);
function countsOf(words: string[]) {
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}
async function check(cut: Cut) {
  const job = R.collect(wordsOf(paths, cut));
  assert.deepEqual(await run(job, { ranks: 1 }), lines.flatMap((line) => cut(line)), String(cut));
  // Behind another operator, the lines are strings by the time that they are cut.
  const later = counted(R.pipe(R.fromFiles(paths), R.map((line) => line + line), R.flatMap(cut)));
  assert.deepEqual(new Map(await run(later, { ranks: 1 })), countsOf(lines.flatMap((line) => cut(line + line))), String(cut));
  assert.deepEqual(new Map(await run(counted(wordsOf(paths, cut)), { ranks: 1 })), countsOf(lines.flatMap((line) => cut(line))), String(cut));
  assert.equal(/once for each token/.test(explain(later)), /once for each token|split on "[ ,x]", equal/.test(explain(counted(wordsOf(paths, cut)))));
  taken.push(explain(job).includes("once for each token"));
}
${handlers.map((text) => `await check(${text});`).join("\n")}

// Enough different words for repeats to be held back, and some that are far commoner than that holds.
const many = Array.from({ length: 200_000 }, (_, at) => "W" + ((at * 7919) % (at % 3 ? 30_011 : 50)));
many[150_005] = "ODD";
writeFileSync("many.txt", many.map((word, at) => word + (at % 10 === 9 ? "\\n" : " ")).join(""));
const posts = R.pipe(R.fromFiles("many.txt"), R.map((text) => ({ post: { text } })));
for (const words of [
  wordsOf("many.txt", (line) => line.split(" ")),
  wordsOf("many.txt", (line) => line.split(/\\s+/)),
  wordsOf("many.txt", (line) => line.toLowerCase().split(" ").map(shout)),
  R.pipe(posts, R.flatMap(({ post }) => post.text.split(" "))),
  R.pipe(
    R.fromFiles("many.txt"),
    R.flatMap((line) => line.split(" ").map((word) => ({ word }))),
    R.map(({ word }) => word),
  ),
]) {
  assert.match(explain(counted(words)), /equal words together/);
  for (const ranks of [1, 2]) assert.deepEqual(new Map(await run(counted(words), { ranks })), countsOf(many));
}

const fragile = (word: string) => word.repeat(word === "ODD" ? -1 : 1);
const failures: string[] = [];
for (const words of [
  wordsOf("many.txt", (line) => line.split(" ").map(fragile)),
  R.pipe(wordsOf("many.txt", (line) => line.split(/\\s+/)), R.map(fragile)),
  R.pipe(posts, R.flatMap(({ post }) => post.text.split(" ").map(fragile))),
  R.pipe(posts, R.flatMap(({ post }) => post.text.split(" ")), R.map(fragile)),
]) {
  const failure = (optimize: boolean) => run(counted(words), { optimize }).catch(({ message }) => message);
  failures.push(await failure(true));
  assert.equal(failures.at(-1), await failure(false));
  assert.deepEqual(await run(R.collect(R.take<string>(150_000)(words))), many.slice(0, 150_000));
}
// Text that a scanner cannot take, and what is no text.
const odd = ["a\\nb c", "a\\rb c", "\\ud800 c", "?"];
const textOf = (text: string) => (text === "?" ? ({ split: () => ["own"] } as unknown as string) : text);
for (const one of odd) {
  const texts = [...lines, ...lines, one];
  const found = await run(counted(R.pipe(R.range(0, texts.length), R.map((at) => textOf(texts[at])), R.flatMap((text) => text.split(" ")))));
  assert.deepEqual(new Map(found), countsOf(texts.flatMap((text) => textOf(text).split(" "))));
}
// Equal words that a state holds are separate objects, and -0 is not 0.
writeFileSync("few.txt", "0,0 -0,-0\\n".repeat(2000));
for (const few of [R.fromFiles("few.txt"), R.pipe(R.fromFiles("few.txt"), R.filter((line) => line !== ""))]) {
  const signs = R.pipe(few, R.flatMap((line) => line.split(/[ ,]/).map((word) => Number(word))), R.map((n) => String(1 / n)));
  assert.deepEqual(new Map(await run(counted(signs))), new Map([["Infinity", 4000], ["-Infinity", 4000]]));
  const boxes = R.pipe(few, R.flatMap((line) => line.split(" ").map((word) => ({ word, box: word === "0,0" ? { n: 1 } : { n: 1, word } }))));
  for (const lists of [
    R.pipe(boxes, R.groupBy(({ word }) => word, ({ box }) => box), R.aggregate(R.Agg.topK(3, ({ n }) => n))),
    R.pipe(boxes, R.groupBy(({ word }) => word, ({ box }) => [box]), R.reduce((a, b) => [...a, ...b].slice(0, 3))),
  ]) {
    const bumped = R.pipe(lists, R.map(([, list]) => list.map((box) => ++box.n)), R.collect);
    assert.deepEqual(await run(bumped, { ranks: 1 }), [[2, 2, 2], [2, 2, 2]]);
  }
}
console.log(JSON.stringify({ taken, failures }));
`,
});

test("words that are worked out for each token are those of the whole line", () => {
  const { taken, failures } = JSON.parse(outputOf(rankflow(folder, "run", "main.ts")));
  assert.deepEqual(
    taken.slice(0, usual.length),
    usual.map(() => true),
  );
  assert.ok(taken.filter(Boolean).length > 25, `${taken.filter(Boolean).length} took the path`);
  assert.deepEqual(
    failures.map(
      (message) => /^The (\w+) handler[^]*Invalid count[^]*many.txt:15001$/.exec(message)?.[1],
    ),
    ["flatMap", "map", "flatMap", "map"],
  );
});

test.run();
