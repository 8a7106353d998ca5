// Shipping by itself, with a table written out as the compiler would write it.
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { localFingerprint, portableFingerprint } from "../../build/runtime/shipping/fingerprint.js";
import {
  isShippable,
  mapStack,
  packHandlers,
  unpackHandlers,
} from "../../build/runtime/shipping/index.js";
import { defineTable } from "../../build/runtime/shipping/v1.js";
import { describeHandler } from "../../build/src/remote.js";

const entry = (id, captures, make) => ({ id, location: `a.ts:1:${id}`, captures, make });
const table = defineTable({
  key: "a.ts",
  build: "1",
  url: import.meta.url,
  imports: [],
  effects: [],
  entries: [
    entry("1", ["held"], (onRelink, held) => (onRelink?.((given) => (held = given)), () => held)),
    entry("2", [], () => Math.max),
    entry("3", []),
  ],
});
const holding = (held) =>
  table.closure(
    0,
    () => held,
    () => [held],
  );
const roundTrip = (handlers) => unpackHandlers(packHandlers(handlers), "driver");

test("lifting leaves a value as it was, even a frozen one or a global", () => {
  const frozen = Object.freeze({ concat: table.constant(1, Math.max) });
  assert.is(table.given(2, frozen), frozen);
  assert.is(describeHandler(frozen).location, "a.ts:1:3");
  assert.equal(Reflect.ownKeys(holding(1)), ["length", "name"]);
  assert.equal(Reflect.ownKeys(Math.max), ["length", "name"]);
});

test("only lifted values and primitives are shippable", () => {
  assert.equal([holding(1), "desc", undefined, null, () => 1, {}].map(isShippable), [
    true,
    true,
    true,
    true,
    false,
    false,
  ]);
});

test("handlers come back in order, as a snapshot, and can be shipped again", async () => {
  const list = [1];
  const parcel = packHandlers([
    "desc",
    holding(list),
    undefined,
    holding(list),
    table.constant(1, Math.max),
  ]);
  list.push(2);
  const [order, first, absent, second, max] = await unpackHandlers(parcel, "driver");
  assert.equal([order, first(), absent, max], ["desc", [1], undefined, Math.max]);
  assert.is(first(), second());
  assert.equal((await roundTrip([first]))[0](), [1]);
});

test("what a call made keeps its place in maps and sets", async () => {
  const bound = (n) => table.perform(2, "invoke", [table.constant(1, Math.max), "bind", null, n]);
  const [a, b] = [bound(5), bound(6)];
  const [get] = await roundTrip([holding([new Set([b, 0, a]), new Map([[a, b]])])]);
  const [set, map] = get();
  assert.equal(
    [...set].map((f) => f && f(1)),
    [6, 0, 5],
  );
  assert.is(map.get([...set][2]), [...set][0]);
});

test("a long chain of functions needs no stack", async () => {
  let chain = holding("end");
  for (let links = 0; links < 20_000; links++) chain = holding(chain);
  [chain] = await roundTrip([chain]);
  while (typeof chain === "function") chain = chain();
  assert.is(chain, "end");
});

test("fingerprints agree exactly when data does", () => {
  const data = fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.stringify(value));
  const property = fc.property(data, data, (a, b) =>
    [(value) => localFingerprint([value]), portableFingerprint].every((print) => {
      const of = (text) => print(JSON.parse(text));
      return of(a) === of(a) && (of(a) === of(b)) === (a === b);
    }),
  );
  fc.assert(property, {
    seed: 5,
    numRuns: 2000,
    examples: [
      ["[]", "{}"],
      ['["a",1]', '{"a":1}'],
    ],
  });
  assert.is.not(portableFingerprint([0]), portableFingerprint([-0]));
});

test("a stack with no source map is left alone", () => {
  const stack = "Error: at /a.js:1:1\n    at f (/nowhere/a.js:1:2)\n    at node:internal/x:3:4";
  assert.is(mapStack(stack), stack);
});

test.run();
