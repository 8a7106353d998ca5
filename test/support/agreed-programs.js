import { readFileSync } from "node:fs";
import { root } from "./programs.js";
import { sharedData } from "./shared-data.js";

const program = (name, ...args) => ({
  name,
  args,
  needsData: args.length > 0,
  expected: readFileSync(`${root}test/examples/${name}.expected`, "utf8"),
});

/** Examples whose output is fixed. */
export const agreedPrograms = [
  program("word-count", "4", `${sharedData}/books/moby-dick-2701-0.txt`),
  program("airports", `${sharedData}/ourairports`),
  program("own-operator"),
  program("breadth-first"),
];
