import type { Handler } from "../../src/handler.js";
import { Pieces, Shaped, type Vector, Words } from "../wire/vector.js";
import { Code } from "./code.js";
import { cutLine } from "./splittable.js";

export type Fail = (thrown: unknown, handler: Handler | undefined, index: number) => never;
export type Loop = (rows: Vector, from: number, to: number, fail: Fail) => void;

const spelt = new WeakMap<readonly string[], string>();
const namesOf = (shape: readonly string[]): string =>
  spelt.get(shape) ?? spelt.set(shape, JSON.stringify(shape)).get(shape)!;

/** Vectors with the same signature can share a loop. */
export function signatureOf(rows: Vector): string {
  if (!(rows instanceof Shaped)) return rows instanceof Words ? "w" : "v";
  let signature = `${typeof rows.shape === "number" ? "" : namesOf(rows.shape)}(`;
  for (const column of rows.columns) signature += signatureOf(column);
  return `${signature})${rows instanceof Pieces ? "p" : ""}`;
}

/** Writes the building of item `i` of the vector at `path`. */
function emitItem(code: Code, vector: Vector, path: string): string {
  if (vector instanceof Shaped) {
    const parts = vector.columns.map((column, at) =>
      emitItem(code, column, `${path}.columns[${at}]`),
    );
    if (vector instanceof Pieces)
      return code.constant(
        "line",
        `new ${code.bind("Line", cutLine(parts.length))}(${parts.join(", ")})`,
      );
    return code.record(vector.shape, parts);
  }
  const column = code.fresh("column");
  if (!(vector instanceof Words)) {
    code.setUp.push(`const ${column} = ${path};`);
    return code.constant("cell", `${column}[i]`);
  }
  const [dictionary, words] = [code.fresh("dictionary"), code.fresh("words")];
  code.setUp.push(
    `const { ids: ${column}, dictionary: ${dictionary} } = ${path};`,
    `const ${words} = ${dictionary}.words;`,
  );
  const id = code.constant("id", `${column}[i]`);
  // Not a variable, so that a word whose results are remembered is never fetched.
  return code.facts.addWord({ word: `${words}[${id}]`, id, ids: column, dictionary });
}

type Factory = (bound: readonly unknown[]) => Loop;

/** By whom they are for, and then by source, so that a loop's later rounds start out optimised. */
const factories = new WeakMap<object, Map<string, Factory>>();
let serial = 0;

function compiled(owner: object, source: string): Factory {
  if (!factories.has(owner)) factories.set(owner, new Map());
  const known = factories.get(owner)!;
  // The serial number keeps V8 from sharing one function, and its type feedback, between owners.
  if (!known.has(source))
    known.set(source, new Function("bound", `${source} // ${serial++}`) as Factory);
  return known.get(source)!;
}

/**
 * One function that builds each item and takes it through every operator. Handlers are constants
 * in it, so V8 inlines them and never allocates a record that does not escape.
 */
export function generateLoop(
  owner: object,
  layout: Vector,
  fast: boolean,
  emit: (code: Code, item: string) => void,
): Loop {
  const code = new Code(fast);
  const item = emitItem(code, layout, "rows");
  if (fast && (layout instanceof Shaped || layout instanceof Words)) code.facts.row = item;
  emit(code, item);
  const handlers = code.bind("handlers", code.handlers);
  const source = `"use strict";
const [${[...code.bound.values()].join(", ")}] = bound;
return function fused(rows, from, to, fail) {
  ${code.setUp.join("\n  ")}
  let running = -1, ticks = 0, i = from;
  try {
    for (; i < to; i++) {
      ${code.body.join("\n      ")}
    }
  } catch (thrown) {
    fail(thrown, ${handlers}[running], i);
  } finally {
    ${code.tearDown.join("\n    ")}
  }
};`;
  return compiled(owner, source)([...code.bound.keys()]);
}
