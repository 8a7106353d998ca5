// The loops over typed arrays, each against the plainest way to the same answer.
import assert from "node:assert/strict";
import fc from "fast-check";
import { snappyCompressor } from "hysnappy";
import { snappyUncompress } from "hyparquet/src/snappy.js";
import { test } from "uvu";
import { placeTargets } from "../../build/runtime/containers/columns.js";
import { concat } from "../../build/runtime/containers/concat.js";
import { DenseIndex, NO_SPAN, spanWith } from "../../build/runtime/containers/dense-index.js";
import { integerSlots } from "../../build/runtime/containers/integer-slots.js";
import { KeyList } from "../../build/runtime/containers/key-list.js";
import { KeyTable } from "../../build/runtime/containers/key-table.js";
import { groupByOwner, ownerOf } from "../../build/runtime/containers/owners.js";
import { Partition } from "../../build/runtime/execute/stores/partition.js";
import { columnsOf, orderBy } from "../../build/runtime/execute/stores/sorting/columns.js";
import { Ladder } from "../../build/runtime/execute/stores/sorting/ladder.js";
import { sortNumbers } from "../../build/runtime/execute/stores/sorting/number-sort.js";
import { unsnappy } from "../../build/runtime/io/parquet/snappy.js";
import { scatter } from "../../build/runtime/wire/scatter.js";
import { arrayOf, between, indicesFrom, pick, zip } from "../../build/runtime/wire/vector.js";
import { Wire } from "../../build/runtime/wire/wire.js";

const holds = (...parts) =>
  fc.assert(fc.property(...parts), { numRuns: 300, seed: Number(process.env.SEED ?? 1) });
const listOf = (item, maxLength, minLength = 0) =>
  fc.array(item, { minLength, maxLength, size: "max" });
const rising = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const number = fc.oneof(
  fc.double({ noNaN: true }),
  fc.integer({ min: -9, max: 9 }),
  fc.integer().map((value) => value / 7),
);

function keyListOf(keys) {
  const list = new KeyList();
  for (const key of keys) list.add(key);
  return list;
}

test("a dense index numbers its keys in rising order, and finds no other", () => {
  const least = fc.constantFrom(0, -70, -(2 ** 31), 2 ** 31 - 201);
  const steps = listOf(fc.nat(200), 600, 1);
  holds(least, steps, fc.boolean(), (first, offsets, isFull) => {
    const keys = offsets.map((offset, at) => first + (isFull ? at % 201 : offset));
    const codes = Int32Array.from(keys);
    const index = new DenseIndex(spanWith(NO_SPAN, codes), [codes]);
    const distinct = [...new Set(keys)].sort(rising);
    assert.deepEqual([...index.keys.keysAt(0, index.size)], distinct);
    const near = Array.from({ length: 300 }, (_, at) => first - 40 + at);
    const asked = [...near, 2 ** 31 - 1, -(2 ** 31), "1", 0.5, [first]];
    const expected = asked.map((key) => distinct.indexOf(key));
    assert.deepEqual([...index.slotsOf(keyListOf(asked))], expected);
  });
});

test("integers are numbered as they come, until there is no room", () => {
  holds(listOf(listOf(fc.oneof(fc.integer(), fc.nat(99)), 300), 6), (batches) => {
    const [table, seen] = [integerSlots(), new Map()];
    for (const batch of batches) {
      const expected = batch.map((key) => seen.get(key) ?? seen.set(key, seen.size).get(key));
      assert.deepEqual([...table.add(Int32Array.from(batch)).subarray(0, batch.length)], expected);
    }
    assert.deepEqual([...table.keys()], [...seen.keys()]);
  });
  const table = integerSlots();
  let count = 0;
  while (table.add(indicesFrom(count, count + 4096).map((key) => key << 12))) count += 4096;
  assert.ok(count > 300_000);
  assert.ok(table.keys().every((key, at) => key === at << 12));
});

test("a large table of integers gives the slots that a Map does, also once it has other keys", () => {
  const [table, seen] = [new KeyTable(), new Map()];
  for (let round = 0; round < 6; round++) {
    const keys = Array.from({ length: 100_000 }, (_, at) => Math.imul(round * 70_000 + at, 40_503));
    if (round === 4) keys.push("other");
    const slots = table.slotsOf(keyListOf(keys), true);
    const slotOf = (key) => seen.get(key) ?? seen.set(key, seen.size).get(key);
    assert.ok(keys.every((key, at) => slots[at] === slotOf(key)));
  }
  assert.ok(
    [...seen].every(([key, slot]) => table.find(key) === slot && table.keys.keyAt(slot) === key),
  );
});

test("a partition with more integers than that merges them all the same", () => {
  const codes = indicesFrom(0, 800_000).map((at) => at % 400_000);
  const rows = { keys: KeyList.ofIntegers(codes), lanes: [Float64Array.from(codes)], from: 0 };
  const partition = new Partition([{ kind: "sum" }]);
  for (const [to, length, times] of [
    [800_000, 400_000, 2],
    [9000, 9000, 1],
  ]) {
    const { keys, states } = partition.refilledWith([{ ...rows, to }]);
    assert.equal(keys.length, length);
    assert.ok(keys.keysAt(0, length).every((key, slot) => states[0][slot] === times * key));
  }
});

test("rows are grouped by owner in the order in which they came", () => {
  holds(listOf(fc.integer(), 200), fc.constantFrom(1, 3, 128, 4096, 5000), (codes, size) => {
    const { order, starts } = groupByOwner(Int32Array.from(codes), size);
    const owner = (at) => ownerOf(codes[at], size);
    assert.deepEqual(
      [...order],
      [...codes.keys()].sort((a, b) => owner(a) - owner(b)),
    );
    order.forEach((row, at) => assert.ok(starts[owner(row)] <= at && at < starts[owner(row) + 1]));
  });
});

test("chosen keys keep their contents, whatever their lengths", () => {
  const key = fc.oneof(fc.integer(), fc.string({ maxLength: 12 }), listOf(fc.integer(), 3));
  holds(listOf(key, 40, 1), listOf(fc.nat(), 60), (keys, choices) => {
    const indices = Int32Array.from(choices, (choice) => choice % keys.length);
    const chosen = KeyList.fromLanes(keyListOf(keys).toLanes(indices));
    assert.deepEqual(
      [...chosen.keysAt(0, indices.length)],
      [...indices].map((at) => keys[at]),
    );
  });
});

test("records come back with their own order of names, in any list that they are moved to", () => {
  const name = fc.constantFrom("a", "b", "7", "__proto__");
  const part = fc.oneof(fc.integer(), fc.string(), fc.constant({ y: 1, x: [2] }));
  const record = listOf(fc.tuple(name, part), 3).map(Object.fromEntries);
  holds(listOf(record, 9), listOf(record, 9), (own, others) => {
    const list = keyListOf(own);
    const moved = KeyList.fromLanes(keyListOf(others).toLanes(indicesFrom(0, others.length)));
    for (const at of others.keys()) list.addFrom(moved, at);
    assert.equal(
      JSON.stringify([...list.keysAt(0, list.length)]),
      JSON.stringify([...own, ...others]),
    );
  });
});

test("strings that stay in their parcels are joined, picked and packed unchanged", () => {
  const wire = new Wire({ columnar: true, packs: true });
  const strings = listOf(fc.string({ unit: fc.constantFrom(..."ab\0é語", "\ud800") }), 9, 1);
  holds(listOf(strings, 4, 1), listOf(fc.nat(), 20), (pieces, choices) => {
    const all = pieces.flat();
    const texts = concat(pieces.map((piece) => wire.openColumns(wire.seal([piece]), true)[0]));
    const indices = Int32Array.from(choices, (choice) => choice % all.length);
    assert.deepEqual(
      arrayOf(pick(texts, indices)),
      [...indices].map((at) => all[at]),
    );
    assert.deepEqual(wire.open(wire.seal([between(texts, 1, all.length)]))[0], all.slice(1));
  });
});

test("scattering rows by target is picking them in that order", () => {
  holds(listOf(fc.nat(5), 50), (targets) => {
    const ids = indicesFrom(0, targets.length);
    const rows = zip(ids, Float64Array.from(ids), [...ids].map(String));
    const order = [...ids].sort((a, b) => targets[a] - targets[b]);
    const expected = order.map((id) => [id, id, String(id)]);
    const places = Int32Array.from(targets);
    placeTargets(places, 6);
    assert.deepEqual(arrayOf(scatter(rows, places)), expected);
    assert.deepEqual(arrayOf(pick(rows, Int32Array.from(order))), expected);
  });
});

test("a ladder counts the rungs below a number, and stops at each that is one", () => {
  holds(listOf(number, 20), listOf(number, 60), (rungs, others) => {
    const ladder = new Ladder(Float64Array.from(rungs.sort(rising)));
    const numbers = Float64Array.from([...others, ...rungs]);
    const [counts, stops] = [new Int32Array(numbers.length), []];
    for (let at = 0; (at = ladder.countBelow(numbers, counts, at)) < numbers.length; at++)
      stops.push(at);
    const below = (value) => rungs.filter((rung) => rung < value).length;
    assert.deepEqual([...counts], [...numbers].map(below));
    assert.deepEqual(
      stops,
      [...numbers.keys()].filter((at) => rungs.includes(numbers[at])),
    );
  });
});

test("numbers are sorted stably", () => {
  holds(listOf(number, 500), fc.nat(30), (numbers, skipped) => {
    const from = Math.min(skipped, numbers.length);
    const entries = { digits: Float64Array.from(numbers), order: indicesFrom(0, numbers.length) };
    sortNumbers(entries, from, numbers.length);
    const rows = [...numbers.keys()];
    const sorted = rows.slice(from).sort((a, b) => rising(numbers[a], numbers[b]));
    assert.deepEqual([...entries.order], [...rows.slice(0, from), ...sorted]);
  });
});

test("strings in a parcel are sorted as strings are, whatever their alphabet", () => {
  const wire = new Wire({ columnar: true, packs: true });
  for (const [seed, alphabet] of ["a", "ab\0", "abcdefghijé", "a語\uffff\ud800"].entries()) {
    const word = fc.string({ unit: fc.constantFrom(...alphabet), maxLength: 30, size: "max" });
    const words = fc.sample(word, { seed, numRuns: 2000 });
    const strings = words.map((text, at) => (at % 9 ? text : "a".repeat(70) + text));
    const [texts] = wire.openColumns(wire.seal([strings]), true);
    const expected = [...strings.keys()].sort((a, b) => rising(strings[a], strings[b]));
    const order = orderBy(strings.length, columnsOf(texts, false));
    assert.deepEqual([...order], expected);
    const places = Int32Array.from(strings.keys(), (row) => order.indexOf(row));
    assert.deepEqual(arrayOf(scatter(texts, places)), strings.toSorted(rising));
  }
});

test("snappy gives what went in, and damage gives an error or what another decoder gives", () => {
  const compress = snappyCompressor();
  const run = fc.tuple(fc.string({ minLength: 1, maxLength: 90, size: "max" }), fc.nat(40));
  const room = (length) => new Uint8Array(length);
  holds(listOf(run, 12, 1), fc.nat(), fc.nat(255), (runs, place, byte) => {
    const text = runs.map(
      ([part, times]) => part.slice(times) + part.slice(0, times).repeat(times),
    );
    const bytes = new Uint8Array(Buffer.from(`.${text.join("")}`));
    const packed = compress(bytes).slice();
    assert.deepEqual(unsnappy(packed, bytes.length, room), bytes);
    assert.throws(() => unsnappy(packed.subarray(0, -1), bytes.length, room));
    packed[place % packed.length] = byte;
    let found;
    try {
      found = unsnappy(packed, bytes.length, room);
    } catch (error) {
      return assert.match(error.message, /^a page/);
    }
    const expected = room(bytes.length);
    snappyUncompress(packed, expected);
    assert.deepEqual(found, expected);
  });
});

test.run();
