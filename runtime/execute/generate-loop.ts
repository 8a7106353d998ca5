import type { Handler } from "../../src/handler.js";
import { literal } from "../wire/shapes.js";
import { Code } from "./code.js";
import type { Rows } from "./operator.js";

export type Fail = (thrown: unknown, handler: Handler | undefined, index: number) => never;
export type Loop = (rows: Rows, from: number, to: number, fail: Fail) => void;

/** Batches with the same signature can share a loop. */
export function signatureOf({ columns, fields, tuple }: Rows): string {
  return JSON.stringify([columns.map((column) => column.kind), fields, tuple]);
}

function emitItem(code: Code, { columns, fields, tuple }: Rows): string {
  const cells = columns.map((column, at) => {
    const name = code.fresh("column");
    if (column.kind !== "words") {
      code.setUp.push(`const ${name} = rows.columns[${at}].values;`);
      return `${name}[i]`;
    }
    const [dictionary, words] = [code.fresh("dictionary"), code.fresh("words")];
    code.setUp.push(
      `const { ids: ${name}, dictionary: ${dictionary} } = rows.columns[${at}];`,
      `const ${words} = ${dictionary}.words;`,
    );
    const id = code.constant("id", `${name}[i]`);
    const word = code.constant("word", `${words}[${id}]`);
    code.words.push({ word, id, dictionary });
    return word;
  });
  const shape = fields ?? (tuple ? columns.length : undefined);
  return code.constant("item", shape === undefined ? cells[0] : literal(shape, cells));
}

let serial = 0;

/**
 * One function that builds each item and takes it through every operator. Handlers are constants
 * in it, so V8 inlines them and never allocates a record that does not escape.
 */
export function generateLoop(layout: Rows, emit: (code: Code, item: string) => void): Loop {
  const code = new Code();
  emit(code, emitItem(code, layout));
  const handlers = code.bind("handlers", code.handlers);
  // The serial number keeps V8 from sharing one function, and its type feedback, between loops.
  const source = `"use strict"; // ${serial++}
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
  }
};`;
  return new Function("bound", source)([...code.bound.keys()]) as Loop;
}
