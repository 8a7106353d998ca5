import assert from "node:assert/strict";
import { inspect } from "node:util";
import { test } from "uvu";
import { alignment, isoTime, withTrip } from "../../build/runtime/trace/gather/clock.js";
import { phaseFilter } from "../../build/runtime/trace/phase-filter.js";
import { EventLog } from "../../build/runtime/trace/record/event-log.js";
import { KeySample } from "../../build/runtime/trace/record/key-sample.js";
import { Profile } from "../../build/runtime/trace/record/profile.js";
import { Timeline } from "../../build/runtime/trace/record/timeline.js";

const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1);

test("a phase filter has single phases, ranges, neighbourhoods and periods, which add up", () => {
  const chosen = (text) => upTo(25).filter(phaseFilter(text));
  assert.deepEqual(chosen("3"), [3]);
  assert.deepEqual(chosen("2-4, 9"), [2, 3, 4, 9]);
  assert.deepEqual(chosen("7 -1 2"), [6, 7, 8, 9]);
  assert.deepEqual(chosen("%10"), [10, 20]);
  assert.deepEqual(chosen("%10 -2 1\n5 0 0\n"), [1, 5, 8, 9, 10, 11, 18, 19, 20, 21]);
  for (const bad of ["", ",", "x", "0", "%0", "4-2", "3 -1", "1.5", "-3", "3; 4"]) {
    assert.equal(phaseFilter(bad), undefined, bad);
  }
});

test("a run's start is written as toISOString would", () => {
  for (const date of upTo(500).map((step) => new Date(step * 7_654_321_987)))
    assert.equal(isoTime(date), date.toISOString());
});

test("a clock that is ahead and drifts is brought to within a round trip", () => {
  const own = (time) => 5e9 + time * (1 + 50e-6);
  let fit;
  for (let trip = 0, time = 0; trip < 3600; trip++, time += 1e6) {
    // Most trips are held up on one leg, because the other end is busy.
    const [out, back] = trip % 5 === 2 ? [30, 50] : [30 + ((trip * 7919) % 2000), 50];
    fit = withTrip(fit, own(time), time + out, own(time + out + back));
  }
  for (const time of [0, 1800e6, 3600e6])
    assert.ok(Math.abs(alignment(fit)(own(time)) - time) < 150);
});

test("a clock that may be the same one is left alone", () => {
  assert.equal(alignment(withTrip(undefined, 1000, 1090, 1100))(5000), 5000);
});

test("a full log keeps its first and last events, and a flood of one family spares the others", () => {
  const log = new EventLog(100);
  log.add({ type: "phase", at: 0 });
  for (const at of upTo(1000)) log.add({ type: "point", at });
  const kept = [0, ...upTo(10), ...upTo(10).map((at) => 990 + at)];
  assert.deepEqual(
    log.events().map(({ at }) => at),
    kept,
  );
  assert.equal(log.dropped, 980);
});

test("a profile keeps each kind's time in its place as the run grows", () => {
  const profile = new Profile();
  // A million stays of 0.1 ms, and in their midst one of 20 s.
  let now = 0;
  for (const stay of upTo(1e6)) {
    const micros = stay === 5e5 ? 20e6 : 100;
    profile.add(stay === 5e5 ? "spill" : stay <= 25e4 ? "read" : "compute", micros);
    profile.close((now += micros));
    assert.ok(profile.stretches.length < 600);
  }
  const { stretches } = profile;
  const totals = [0, 1, 3].map((kind) => stretches.reduce((all, it) => all + it.micros[kind], 0));
  assert.deepEqual(totals, [25e6, 75e6 - 100, 20e6]);
  stretches.forEach(({ end, micros: [read, compute, , spill] }, at) => {
    const start = stretches[at - 1]?.end ?? 0;
    assert.equal(read + compute + spill, end - start);
    assert.equal(read, Math.max(0, Math.min(end, 25e6) - start));
    if (spill > 0) assert.deepEqual([start, end], [50e6 - 100, 70e6 - 100]);
    else assert.ok(end - start <= now / 200);
  });
});

test("quick turns between two activities are charged exactly, and a long one is drawn where it was", () => {
  let micros = 0;
  performance.now = () => micros / 1000;
  try {
    const timeline = new Timeline({ sharesThread: false, onWake() {} });
    const slices = [];
    timeline.slicer.sink = (slice) => slices.push(slice);
    const [read, loop, merge] = ["read", "compute", "merge"].map((kind) =>
      timeline.activity(0, kind, kind),
    );
    for (const batch of upTo(1000)) {
      timeline.alternate(read);
      micros += 200;
      timeline.alternate(loop);
      micros += batch === 900 ? 50_100 : 100;
      if (batch % 100 !== 50) continue;
      timeline.enter(merge);
      micros += 30;
      timeline.leave();
    }
    timeline.stop();
    const drawn = ({ id }) =>
      slices.reduce((sum, { activity, at, end }) => sum + (activity === id ? end - at : 0), 0);
    for (const timeOf of [(activity) => Math.round(activity.micros), drawn])
      assert.deepEqual([read, loop, merge].map(timeOf), [200_000, 150_000, 300]);
    assert.equal(slices.find(({ at, end }) => end - at > 50_000).end, 900 * 300 + 9 * 30 + 50_000);
  } finally {
    delete performance.now;
  }
});

test("sampling finds hot keys that come late or periodically among a million others", () => {
  const sample = new KeySample(0, "map", { rank: 0, size: 1 });
  const keyAt = (row) => (row >= 700_000 ? { late: true } : row % 7 === 0 ? "often" : row);
  for (let row = 0; row < 1e6; row++)
    if (--sample.left === 0) sample.left = sample.take(keyAt(row));
  const { keys, rows, isExact } = sample.hotKeys();
  const [late, often, next] = keys.toSorted((a, b) => b[1] - a[1]);
  assert.deepEqual([late[0], often[0], isExact], ["{ late: true }", "'often'", false]);
  assert.ok(Math.abs(late[1] / rows - 0.3) < 0.04 && Math.abs(often[1] / rows - 0.1) < 0.04);
  assert.ok(next[1] / rows < 0.01);
});

test("asking for the keys that are still held changes nothing, and heavy ones are counted", () => {
  const rows = Float64Array.from(upTo(5000), (key) => (key === 4000 ? 9000 : 1 + (key % 3)));
  const total = rows.reduce((a, b) => a + b);
  const held = { count: () => rows.length, at: (at) => at + 1, repeats: () => ({ rows, total }) };
  const [asked, left] = [0, 1].map(() => new KeySample(0, "map", { rank: 0, size: 1 }));
  for (const sample of [asked, left]) sample.watch(held).flush();
  const early = asked.hotKeys();
  for (const sample of [asked, left]) sample.unwatch();
  assert.deepEqual([asked.hotKeys(), early], [left.hotKeys(), left.hotKeys()]);
  assert.deepEqual(early.keys[0], ["4000", 18_000]);
  assert.ok(Math.abs(early.rows / (2 * total) - 1) < 0.01);
});

test("a few keys stay exact through any number of flushes", () => {
  const rows = Float64Array.from(upTo(40));
  const sample = new KeySample(0, "map", { rank: 0, size: 8 });
  const watch = sample.watch({
    count: () => 40,
    at: (at) => at + 1,
    repeats: () => ({ rows, total: 820 }),
  });
  upTo(99).forEach(watch.flush);
  const { keys, isExact } = sample.hotKeys();
  const expected = upTo(40).map((key) => [String(key), 100 * key]);
  assert.deepEqual([isExact, keys], [true, expected.reverse()]);
});

test("tables of any size, among uncombined rows, give each hot key its share", () => {
  for (const [size, flushes] of [
    [50, 20_000],
    [3000, 300],
    [300_000, 9],
  ]) {
    const sample = new KeySample(0, "map", { rank: 0, size: 1 });
    const actual = { all: 0, early: 0, late: 0 };
    let [turn, rows] = [];
    const hot = () => (turn < flushes / 3 ? "early" : "late");
    const watch = sample.watch({
      count: () => (rows ? size : 0),
      at: (at) => (at === size - 1 && turn % 3 === 0 ? hot() : turn * size + at),
      repeats: () => (turn % 3 === 0 ? { rows, total: 3 * size } : undefined),
    });
    rows = new Float64Array(size).fill(1).fill(2 * size + 1, -1);
    for (turn = 0; turn < flushes; turn++) {
      actual.all += turn % 3 === 0 ? 3 * size : size;
      if (turn % 3 === 0) actual[hot()] += 2 * size + 1;
      watch.flush();
    }
    rows = undefined;
    turn = 1;
    const found = sample.hotKeys();
    for (const key of ["early", "late"]) {
      const share = new Map(found.keys).get(`'${key}'`) / found.rows;
      assert.ok(Math.abs(share - actual[key] / actual.all) < 0.04, `${size} ${key} ${share}`);
    }
  }
});

test("a large table with hardly a repeat still dilutes the keys before it", () => {
  const sample = new KeySample(0, "map", { rank: 0, size: 1 });
  const held = { count: () => 3000, at: () => "early" };
  sample.watch(held).flush();
  const rows = new Float64Array(27_000).fill(1).fill(2, -1);
  sample.watch({ count: () => 27_000, at: (at) => at, repeats: () => ({ rows, total: 27_001 }) });
  const { keys, rows: all } = sample.hotKeys();
  assert.ok(Math.abs(keys[0][1] / all - 0.1) < 0.01);
});

test("a small table after many uncombined rows is searched only if a key of it could be heavy", () => {
  for (const [repeats, isSearched] of [
    [400, false],
    [5000, true],
  ]) {
    const sample = new KeySample(0, "map", { rank: 0, size: 1 });
    sample.watch({ count: () => 200_000, at: (at) => (at % 2 ? "half" : at) }).flush();
    const rows = new Float64Array(1000).fill(1).fill(1 + repeats, -1);
    const total = 1000 + repeats;
    let asked = 0;
    sample.watch({
      count: () => 1000,
      at: () => (asked++, "late"),
      repeats: () => ({ rows, total }),
    });
    const found = sample.hotKeys();
    const shareOf = (key) => (new Map(found.keys).get(key) ?? 0) / found.rows;
    assert.equal(asked > 0, isSearched);
    assert.ok(Math.abs(shareOf("'late'") - (1 + repeats) / (200_000 + total)) < 0.005);
    assert.ok(Math.abs(shareOf("'half'") - 100_000 / (200_000 + total)) < 0.06);
  }
});

test("keys are shown as Node shows them", () => {
  const keys = [0, -0, -7, 1e21, 0.1, NaN, "", "a b", "1", "it's", 'a"b', "a\\b", "a\nb", "é", 5n];
  keys.push("東京", "😀", "\ud83d", "\x7f", "\x9f", "\xa0", "\u2028", "`${x}`", "[a]~");
  const sample = new KeySample(0, "map", { rank: 0, size: 1 });
  for (const key of keys) sample.take(key);
  // A Map takes -0 for 0.
  const expected = [...new Set(keys)].map((key) => inspect(key));
  assert.deepEqual(
    sample.hotKeys().keys.map(([text]) => text),
    expected,
  );
});

test.run();
