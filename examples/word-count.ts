// rankflow run examples/word-count.ts MIN_LENGTH FILE…
// Shows the three kinds of capture: an argument, module data and a module function.
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const ignored = new Set(["that", "with", "this"]);
const wordsOf = (line: string): string[] => line.toLowerCase().match(/[a-z]+/g) ?? [];

const commonWords = (paths: readonly string[], minLength: number) =>
  R.pipe(
    R.fromFiles(paths),
    R.flatMap(wordsOf),
    R.filter((word) => word.length >= minLength && !ignored.has(word)),
    R.map((word) => ({ word, count: 1 })),
    R.groupBy((entry) => entry.word),
    R.reduce((a, b) => ({ word: a.word, count: a.count + b.count })),
    R.map(([, entry]) => entry),
    R.topK(3, (entry) => entry.count),
  );

console.log(JSON.stringify(await run(commonWords(process.argv.slice(3), Number(process.argv[2])))));
