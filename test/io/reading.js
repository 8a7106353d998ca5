// Drives the readers as the engine does, without the engine.
import { join } from "node:path";
import * as assert from "uvu/assert";
import { deepStrictEqual } from "node:assert";
import { describeInput, finishInput, openInput, planInput } from "../../build/runtime/io/index.js";
import { fileSource } from "../../build/src/file-source.js";
import { scratch } from "../support/scratch.js";

function valueAt(column, index) {
  if (column.kind === "records") return itemAt(column, index);
  return column.kind === "words"
    ? column.dictionary.words[column.ids[index]]
    : column.values[index];
}

export const itemAt = ({ fields, columns }, index) =>
  fields
    ? Object.fromEntries(fields.map((name, f) => [name, valueAt(columns[f], index)]))
    : valueAt(columns[0], index);

export const fileOf = (contents, name = "input") => join(scratch({ [name]: contents }), name);

export function planOf(format, paths, how = {}) {
  const { options = {}, splitBytes = options.splitBytes, bufferBytes, ranks = 1 } = how;
  const plan = planInput(fileSource("read", format, paths, { ...options, splitBytes }), ranks);
  return structuredClone(bufferBytes ? { ...plan, bufferBytes } : plan);
}

export const hintsOf = ({ fast = true, use = "all", splitOn, piecesOn }) => ({
  fast,
  use,
  splitOn,
  piecesOn,
});

/** The items up to the first error, with their places if `how.places`, and the notices. */
export async function attempt(format, paths, how = {}) {
  const outcome = { items: [], places: [], notices: [], error: undefined };
  let readers = [];
  try {
    const plan = how.plan ?? planOf(format, paths, how);
    const open = () => openInput(plan, how.codec, hintsOf(how));
    readers = Array.from({ length: how.ranks ?? 1 }, open);
    let state = 0;
    for (let index = 0; index < plan.splits.length; index++) {
      const reader = readers[index % readers.length];
      const next = plan.splits[index + 1]?.continues ? reader.survey(index)[state] : 0;
      const cursor = reader.read(index, state);
      try {
        for (let batch; (batch = await cursor.next());) {
          how.onBatch?.(batch);
          for (let i = 0; i < batch.length; i++) {
            const pieces = batch.arePieces && batch.columns.map((column) => valueAt(column, i));
            const item = pieces || itemAt(batch, i);
            outcome.items.push(how.piecesOn && !pieces ? item.split(how.piecesOn) : item);
            if (how.places) outcome.places.push(cursor.locate(i));
          }
        }
      } finally {
        cursor.close();
      }
      state = next;
    }
    outcome.notices = finishInput(plan, structuredClone(readers.map((one) => one.finish())));
  } catch (error) {
    if (error.name !== "RunError") throw error;
    for (const reader of readers) reader.finish();
    outcome.error = `${error.code} ${error.message}`;
  }
  return outcome;
}

export async function read(format, paths, how) {
  const { items, error } = await attempt(format, paths, how);
  assert.is(error, undefined);
  return items;
}

/** Reads by both paths, at every split size and with tiny buffers. All must agree. */
export async function everyWay(format, paths, how = {}) {
  const located = { ...how, places: true };
  const reference = await attempt(format, paths, { ...located, fast: false });
  deepStrictEqual(await attempt(format, paths, located), reference);
  const size = reference.error ? 40 : Math.max(...planOf(format, paths, how).sizes);
  for (let splitBytes = 1; splitBytes <= Math.min(size, 40); splitBytes++) {
    const bufferBytes = [1, 3, 64, 2, 7][splitBytes % 5];
    const cut = { splitBytes, bufferBytes, ranks: 2, fast: splitBytes % 4 === 1 };
    deepStrictEqual(await attempt(format, paths, { ...located, ...cut }), reference);
  }
  return reference;
}

export async function expectItems(format, contents, how, expected) {
  const { items, error } = await everyWay(format, fileOf(contents), how);
  assert.is(error, undefined);
  deepStrictEqual(items, expected);
}

export async function expectError(format, contents, how, ...parts) {
  const { error } = await everyWay(format, fileOf(contents), how);
  assert.ok(error, "the input should be refused");
  for (const part of parts) assert.match(error, part);
}

export const explain = (format, paths, how = {}) =>
  describeInput(planOf(format, paths, how), how.codec, hintsOf(how)).join("\n");
