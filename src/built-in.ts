// The functions from which operators are composed out of other operators.
import { Handler } from "./handler.js";
import type { Use } from "./summary.js";

type Pair<A = unknown, B = unknown> = readonly [A, B];

function* outerPairs([, [lefts, rights]]: Pair<
  unknown,
  Pair<unknown[], unknown[]>
>): Iterable<object> {
  if (rights.length === 0) for (const left of lefts) yield { _tag: "Left", left };
  for (const right of rights) {
    if (lefts.length === 0) yield { _tag: "Right", right };
    for (const left of lefts) yield { _tag: "Both", left, right };
  }
}

const define = (name: string, use: Use, code: (value: never) => unknown): Handler =>
  new Handler(name, code, { name, summary: { uses: [use], pure: true } });

export const builtIn = {
  itself: define("itself", "all", (value: unknown) => value),
  zero: define("zero", [], () => 0),
  first: define("first", [["0", "all"]], (pair: Pair) => pair[0]),
  second: define("second", [["1", "all"]], (pair: Pair) => pair[1]),
  added: define("added", "all", (item: unknown) => [item, 1]),
  removed: define("removed", "all", (item: unknown) => [item, -1]),
  outerPairs: define("outerPairs", "all", outerPairs),
} as const;
