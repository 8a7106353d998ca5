// What a trace says of runs whose rows, keys, messages and slow parts are known beforehand.
import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { run, RunError, stream } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import * as Trace from "rankflow/trace";
import { test } from "uvu";
import { scratch } from "../support/scratch.js";
import { readTrace } from "./reading.js";

async function traced(start, job, options = {}, more = {}) {
  const directory = scratch();
  const value = await start(job, { ...options, trace: { directory, ...more } });
  return { value, ...readTrace(directory) };
}

function spin(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

const figure = (cell) => Number(cell.replaceAll(",", ""));
const rowsInPlan = (report) =>
  report
    .rowsOf("plan")
    .flatMap(([name, rows]) =>
      rows
        ? [[name.replace(/ (at|one loop|groupBy|join left|join right) .*/, ""), figure(rows)]]
        : [],
    );
const answer = (report) => report.section("why");

const lines = Array.from({ length: 3000 }, (_, at) => `w${at % 7} ${at % 2 ? "hot" : `x${at}`}`);
const file = join(scratch({ "words.txt": `${lines.join("\n")}\n` }), "words.txt");
const counting = R.pipe(
  R.fromFiles(file),
  R.filter((line) => !line.startsWith("w0")),
  R.flatMap((line) => line.split(" ")),
  R.groupBy((word) => word),
  R.aggregate(R.Agg.count()),
  R.collect,
);

for (const [name, start, ranks] of [
  ["one rank", run, 1],
  ["simulated ranks", simulate, 5],
]) {
  test(`on ${name}, the plan has the rows and bytes of each step, and the hottest key`, async () => {
    const { value, report, of, flows, events } = await traced(start, counting, { ranks });
    const kept = lines.filter((line) => !line.startsWith("w0"));
    const words = new Set(kept.flatMap((line) => line.split(" "))).size;
    assert.equal(value.length, words);
    assert.deepEqual(rowsInPlan(report), [
      [`lines of ${JSON.stringify(file)}`, 3000],
      ["filter", 3000],
      ["flatMap", kept.length],
      ["into aggregate #1", 2 * kept.length],
      ["aggregate #1", words],
      ["into collect #2", words],
    ]);
    const kilobytes = (lines.join("\n").length + 1) / 1000;
    assert.equal(report.rowsOf("plan")[1][2], `${kilobytes.toFixed(1)} kB read`);
    const [[key, , share]] = report.rowsOf("keys");
    assert.ok(key === "'hot'" && Math.abs(parseInt(share) - 25) < 6, `${key} ${share}`);
    assert.equal(of("phase").length, 2 * ranks);
    assert.equal(flows.length, of("send").length);
    assert.equal(flows.length > 0, ranks > 1);
    assert.ok(events.some(({ name, args }) => name === "memory" && args.resident > 1e7));
    assert.ok(
      of("compute").some(({ name }) => /^filter at .*contents\.test\.js:\d+:\d+/.test(name)),
    );
  });
}

test("rows are counted through joins, forks, awaits and the rounds of a loop", async () => {
  const joined = R.pipe(
    R.range(0, 100),
    R.join(
      R.fromIterable([1, 1, 2]),
      (n) => n % 10,
      (n) => n,
    ),
    R.mapAsync(async ([n]) => n),
  );
  const halved = R.pipe(
    R.range(0, 64),
    R.iterate(
      (flow) =>
        R.pipe(
          flow,
          R.filter((n) => n % 2 === 0),
          R.map((n) => n / 2),
        ),
      { times: 3 },
    ),
  );
  const job = R.all([
    R.count(joined),
    R.pipe(
      joined,
      R.filter((n) => n < 50),
      R.count,
    ),
    R.count(halved),
  ]);
  const { value, report } = await traced(simulate, job, { ranks: 3 });
  assert.deepEqual(value, [30, 15, 8]);
  const rows = rowsInPlan(report).map((row) => row.join(" "));
  for (const expected of [
    "mapAsync 30",
    "filter 30",
    `filter ${64 + 32 + 16}`,
    `map ${32 + 16 + 8}`,
  ]) {
    assert.ok(rows.includes(expected), `${expected} in ${rows}`);
  }
  assert.match(report.section("plan"), /ran 3 times/);
});

test("tracing changes neither a simulation's result nor its schedule", async () => {
  const order = (log) =>
    spmd(async (comm) => {
      for (let round = 0; round < 5; round++) {
        for (let to = 0; to < comm.size; to++)
          comm.async(to, (text) => void log.add(text), `${comm.rank}>${to}`);
        await comm.barrier();
      }
      return comm.run(
        R.pipe(
          R.range(0, 500),
          R.groupBy((n) => n % 9),
          R.mapGroups((key, all) => [key, [...all]]),
          R.collect,
        ),
      );
    });
  for (const seed of [1, 2, 3]) {
    const seen = [[], []];
    const [plain, watched] = seen.map((list) => order({ add: (text) => list.push(text) }));
    const expected = await simulate(plain, { ranks: 4, seed });
    assert.deepEqual((await traced(simulate, watched, { ranks: 4, seed })).value, expected);
    assert.equal(seen[0].length, 80);
    assert.deepEqual(seen[1], seen[0]);
  }
});

test("the answer names the slow handler among those of one loop", async () => {
  const job = R.pipe(
    R.range(0, 150),
    R.map((n) => n + 1),
    R.filter(() => (spin(2), true)),
    R.map(String),
    R.count,
  );
  assert.match(answer((await traced(run, job)).report), /time goes to filter at .*contents/);
});

test("a loop that proves slow is written anew, loses no row, and has its memory sampled", async () => {
  const job = R.pipe(
    R.range(0, 3000),
    R.map((n) => (spin(0.2), n)),
    R.filter((n) => n % 3 === 0),
    R.groupBy((n) => n % 2),
    R.aggregate(R.Agg.count()),
    R.collect,
  );
  const { value, report, events } = await traced(run, job, { ranks: 1 });
  assert.deepEqual(value.sort(), [
    [0, 500],
    [1, 500],
  ]);
  assert.deepEqual(rowsInPlan(report).slice(1, 4), [
    ["map", 3000],
    ["filter", 3000],
    ["into aggregate #1", 1000],
  ]);
  assert.match(answer(report), /The time goes to map at/);
  assert.ok(events.filter(({ name }) => name === "memory").length > 4);
});

test("the answer names the rank that others wait for, and the key that it owns", async () => {
  const job = R.pipe(
    R.range(0, 400),
    R.groupBy((n) => (n < 300 ? "whale" : n)),
    R.mapGroups((_, all) => spin([...all].length)),
    R.count,
  );
  const { report } = await traced(simulate, job, { ranks: 4 });
  assert.match(answer(report), /The other ranks wait for rank \d in stage 2/);
  assert.match(answer(report), /The key 'whale' has 7\d% of the traffic to groups #1/);
});

test("the answer tells waiting for I/O from work that follows it", async () => {
  const waits = R.pipe(
    R.range(0, 5),
    R.mapAsync(() => sleep(60), { concurrency: 1 }),
    R.count,
  );
  const { report } = await traced(run, waits);
  assert.match(
    report.section("why"),
    /waits for I\/O or timers.*mapAsync at .*Raise mapAsync's concurrency/,
  );
  const works = spmd(async () => (await sleep(5), spin(300)));
  assert.match(
    answer((await traced(run, works, { ranks: 1 })).report),
    /time goes to the spmd body/,
  );
});

test("a stream has a trace too, even one that is left early", async () => {
  const trace = scratch();
  for await (const n of stream(R.range(0, 1e7), { trace })) if (n === 5) break;
  assert.equal(readTrace(trace).metadata.failure.code, "ABORTED");
});

test("spills are counted, drawn and blamed on their stage", async () => {
  const job = R.pipe(
    R.range(0, 60_000),
    R.sortBy((n) => (n * 7919) % 10_007),
    R.take(50_000),
    R.count,
  );
  const { report, of, events } = await traced(run, job, { memoryBytes: 100_000 });
  const spilled = events.findLast(({ name }) => name === "spilled").args.bytes;
  assert.ok(spilled > 60_000 * 4 && of("spill").length > 0);
  assert.match(report.section("memory"), /[kM]B went to disk/);
  assert.ok(
    report
      .rowsOf("plan")
      .some(([name, , bytes]) => name === "spill to disk" && /written/.test(bytes)),
  );
});

const ring = (rounds) =>
  spmd(async (comm) => {
    for (let round = 1; round <= rounds; round++) {
      Trace.integer("round", round);
      comm.async((comm.rank + 1) % comm.size, () => {}, "x".repeat(comm.rank === 1 ? 5000 : 1));
      await comm.barrier();
    }
  });

test("a flood of frames is drawn as few sends, which add up to all that was sent", async () => {
  const job = R.pipe(
    R.range(0, 200_000),
    R.groupBy((n) => n),
    R.aggregate(R.Agg.count()),
    R.count,
  );
  const { report, of, flows } = await traced(simulate, job, { ranks: 2, bufferBytes: 16_384 });
  const sends = of("send").filter(({ name }) => name === "send for aggregate #1");
  const total = (field) => sends.reduce((all, { args }) => all + args[field], 0);
  assert.ok(total("frames") > 3 * sends.length, `${total("frames")} in ${sends.length}`);
  assert.equal(flows.length, of("send").length);
  // Half of the keys are the other rank's, at 4 bytes each and more for the frames.
  assert.ok(total("bytes") > 0.98 * 400_000);
  const shown = report.rowsOf("plan").find(([name]) => name === "aggregate #1")[2];
  const [, amount, unit] = /^([\d.]+) (kB|MB) sent$/.exec(shown);
  assert.ok(Math.abs((amount * (unit === "kB" ? 1e3 : 1e6)) / total("bytes") - 1) <= 0.005, shown);
});

test("the matrix shows who sent how much, and each message is linked to its handler", async () => {
  const { report, flows, of } = await traced(simulate, ring(20), { ranks: 3 });
  const bytes = (cell) => parseFloat(cell) * (cell.endsWith("kB") ? 1000 : 1) || 0;
  const cells = report.rowsOf("traffic").slice(1).flat().map(bytes);
  assert.equal(cells.indexOf(Math.max(...cells)), 1 * 3 + 2);
  assert.ok(Math.abs(cells[5] - 20 * 5000) < 10_000);
  assert.deepEqual(
    report
      .rowsOf("plan")
      .find(([name]) => name === "async")
      .slice(0, 2),
    ["async", "60"],
  );
  assert.equal(
    flows.filter(([send, it]) => it.name === "async" && it.rank === (send.rank + 1) % 3).length,
    60,
  );
  assert.ok(of("idle").some(({ name }) => name === "wait for other ranks"));
});

test("a filter limits events to its phases, and leaves the totals whole", async () => {
  const { report, of, projections } = await traced(
    simulate,
    ring(30),
    { ranks: 2 },
    { phases: "3, %10 -1 0" },
  );
  const phases = [3, 9, 10, 19, 20, 29, 30];
  const own = (category) => of(category).filter(({ rank }) => rank === 1);
  assert.deepEqual(
    own("phase").map(({ args }) => args.phase),
    phases,
  );
  assert.deepEqual(
    own("integer").map(({ args }) => args.value),
    phases,
  );
  assert.deepEqual(projections.logs[1].integers, phases);
  assert.equal(own("send").length, phases.length);
  for (const { ts, dur } of own("idle")) {
    assert.ok(
      own("phase").some((phase) => phase.ts - 1 <= ts && ts + dur <= phase.ts + phase.dur + 1),
    );
  }
  assert.match(report.section("events"), /round 60 integers from 1 to 30/);
});

test("a bound keeps the start and the end of the run, and says what it left out", async () => {
  const { report, of, events, metadata } = await traced(
    simulate,
    ring(300),
    { ranks: 2 },
    { maxEvents: 200 },
  );
  assert.ok(events.filter(({ cat }) => cat).length <= 200);
  const rounds = of("integer").map(({ args }) => args.value);
  assert.deepEqual([rounds[0], rounds.at(-1), rounds.includes(150)], [1, 300, false]);
  assert.ok(metadata.eventsLeftOut > 1000 && events.some(({ name }) => name === "busy"));
  assert.match(answer(report), /events from the middle of the run did not fit/);
  assert.equal(report.rowsOf("plan").find(([name]) => name === "async")[1], "600");
});

test("users' events reach each format from the rank that made them, and cost an untraced run nothing", async () => {
  const job = spmd(async (comm) => {
    Trace.point(`point of ${comm.rank}`);
    Trace.note("zwölf\nzwei 🙂");
    Trace.integer("depth", 2.6);
    Trace.integer("depth", "deep");
    assert.throws(() => Trace.span("throws", () => assert.fail()));
    const sum = Trace.span("outer", () => Trace.span("inner", () => (spin(3), 1)) + 1);
    return sum + (await Trace.span("awaits", () => comm.allReduce(1, (a, b) => a + b)));
  });
  const { value, of, projections } = await traced(simulate, job, { ranks: 2 });
  assert.deepEqual(
    [value, await simulate(job, { ranks: 2 })],
    [
      [4, 4],
      [4, 4],
    ],
  );
  assert.deepEqual(
    of("point").map(({ rank, name }) => [rank, name]),
    [
      [0, "point of 0"],
      [1, "point of 1"],
    ],
  );
  const spans = of("span").filter(({ rank }) => rank === 1);
  assert.deepEqual(
    spans.map(({ ph, name }) => ph + name),
    ["Xthrows", "Xinner", "Xouter", "bawaits", "eawaits"],
  );
  assert.ok(spans[1].dur >= 2999);
  assert.deepEqual(
    of("note")
      .slice(0, 2)
      .map(({ name }) => name),
    ["zwölf\nzwei 🙂", "depth is not an integer: deep"],
  );
  const { points, integers, notes } = projections.logs[1];
  assert.deepEqual(
    [points, integers, notes[0]],
    [["point_of_1"], [3], String.raw`zw\u00f6lf\u000azwei \ud83d\ude42`],
  );
});

test("load is shown before and after balancing", async () => {
  // Loads of 1 to 8 lie as 10 and 26 in blocks, and as 20 and 16 when dealt by parity.
  const job = spmd(async (comm) => {
    comm.collection(8, (index) => index + 1, { load: (state) => state });
    await comm.nextPhase({ balancer: (all) => all.map(({ load }) => load % 2), force: true });
  });
  const { report, of } = await traced(simulate, job, { ranks: 2 });
  assert.match(report.section("balancing"), /4 elements moved.* from 1\.4× the mean load to 1\.1×/);
  assert.deepEqual(
    of("balance").map(({ args }) => [args.before, args.after]),
    [
      [10, 20],
      [26, 16],
    ],
  );
});

test("a failed run keeps its trace, up to the row that failed", async () => {
  const job = R.pipe(
    R.range(0, 100),
    R.map((n) => (n === 41 ? assert.fail("row 41") : n)),
    R.count,
  );
  for (const start of [run, simulate]) {
    const trace = scratch();
    await assert.rejects(start(job, { ranks: 1, trace }), { code: "HANDLER_THREW" });
    const { report, of } = readTrace(trace);
    assert.match(answer(report), /^The run ended early: HANDLER_THREW.*row 41/);
    assert.deepEqual(rowsInPlan(report)[1], ["map", 42]);
    assert.deepEqual([of("phase").length, of("failure").length], [1, 1]);
  }
});

test("bad options are refused before anything runs", async () => {
  const job = R.pipe(
    R.range(0, 1),
    R.map(() => assert.fail()),
    R.count,
  );
  const directory = scratch();
  for (const [trace, words] of [
    [true, /trace must be the path of a directory/],
    [{ phases: "1" }, /an object with one as `directory`/],
    [{ directory, phase: "1" }, /there is no option "phase"/],
    [{ directory, phases: "first" }, /phases must be a list such as .* but is "first"/],
    [{ directory, maxEvents: 0 }, /maxEvents must be a whole number from 1/],
  ]) {
    for (const start of [run, simulate]) {
      const isRefusal = (error) =>
        error instanceof RunError && error.code === "BAD_ARGUMENT" && words.test(error.message);
      await assert.rejects(start(job, { ranks: 1, trace }), isRefusal);
    }
  }
});

test.run();
