import assert from "node:assert/strict";
import fc from "fast-check";
import { test } from "uvu";
import { packLanes, unpackLanes } from "../../build/runtime/wire/lanes.js";
import { lentBytes } from "../../build/runtime/wire/scratch.js";
import { arrayOf } from "../../build/runtime/wire/vector.js";

function travelled(values, columnar = true, briefly = false) {
  const options = { reserve: 24, columnar };
  return arrayOf(unpackLanes(packLanes([values], options, briefly), options)[0]);
}

test("values that msgpack or JSON would alter arrive intact, alone, repeated and in records", () => {
  const long = "x".repeat(100);
  for (const value of [
    ...[Infinity, 0.1 + 0.2, 5e-324, [1, -0], Object.assign([1], { more: 2 }), new Float64Array(1)],
    ...[-0, NaN, 2 ** 31, -(2 ** 31), 2n ** 200n, undefined, null, new Date(-1)],
    ...["\ud800", `\ufeff${long}`, "é", "", JSON.parse('{"__proto__":{"a":1}}')],
    ...[{ constructor: 1, toJSON: "no" }, Object.assign([], { 0: 1, 2: 3 }), /(?<a>b)/.exec("b")],
    ...[{ [Symbol.for("s")]: 1 }, Object.create(null), [undefined], [[], [[]]], {}],
  ]) {
    for (const values of [
      [value],
      [value, value],
      [{ a: value }, { a: value }],
      [{ a: 1 }, value],
      [[1], value],
    ]) {
      assert.deepEqual(travelled(values), values);
      assert.deepEqual(travelled(values, true, true), values);
    }
  }
});

test("copies of lent frames keep their rows, and little else", () => {
  const options = { reserve: 24, columnar: true };
  const lengths = [8000, 8100, 7900, 8050, 3, 8000, 2000, 300_000, 2001];
  const lanes = lengths.map((length) => Int32Array.from({ length }, (_, at) => at * length));
  const buffers = new Set();
  const copies = lanes.map((lane) => {
    const frame = packLanes([lane], options, false, lentBytes);
    buffers.add(frame.buffer);
    return structuredClone(frame);
  });
  assert.deepEqual(
    copies.map((frame) => unpackLanes(frame, options)[0]),
    lanes,
  );
  assert.ok(copies.every(({ buffer, length }) => buffer.byteLength <= 1.07 * length));
  assert.equal(buffers.size, 4);
});

test("halves of a surrogate pair in neighbouring strings stay apart", () => {
  assert.deepEqual(travelled(["\ud83d", "\ude00"]), ["\ud83d", "\ude00"]);
});

test("property order, cycles and thousands of shapes survive", () => {
  assert.deepEqual(
    travelled([
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ]).map(Object.keys),
    [
      ["a", "b"],
      ["b", "a"],
    ],
  );
  const loop = { name: "x" };
  loop.self = loop;
  const [arrived] = travelled([loop]);
  assert.equal(arrived.self, arrived);
  const shapes = Array.from({ length: 5000 }, (_, at) => ({ [`f${at}`]: at }));
  assert.deepEqual(travelled(shapes), shapes);
});

test("what cannot travel is refused with its path", () => {
  assert.throws(
    () => travelled([{ a: [1] }, { a: [() => 1] }]),
    /items\[1\]\.a\[0\] is a function/,
  );
  assert.throws(
    () =>
      travelled([
        {
          get a() {
            return 1;
          },
        },
      ]),
    /items\[0\]\.a is a getter/,
  );
  assert.throws(
    () =>
      travelled([
        { a: 1 },
        new (class Point {
          a = 1;
        })(),
      ]),
    /items\[1\] is an instance of Point/,
  );
});

test("columns give what the general packer gives", () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSparseArray: true,
    withTypedArray: true,
    stringUnit: "binary",
    maxDepth: 2,
  });
  const cell = fc.constantFrom(
    fc.integer(),
    fc.double(),
    fc.string({ unit: "binary" }),
    fc.date(),
    fc.option(fc.nat()),
    fc.array(fc.string()),
    anything,
  );
  const rows = fc
    .tuple(cell, cell)
    .chain(([a, b]) => fc.array(fc.record({ a, pair: fc.tuple(a, b) }, { noNullPrototype: true })));
  // Invalid dates never equal each other in this version of Node.
  const comparable = (values) => !fc.stringify(values).includes("Date(NaN)");
  const property = fc.property(fc.oneof(rows, fc.array(anything)).filter(comparable), (values) => {
    assert.deepEqual(travelled(values), values);
    assert.deepEqual(travelled(values, false), values);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test.run();
