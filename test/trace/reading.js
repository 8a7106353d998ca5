// Reads a trace as its viewers would, refusing what breaks the rules of their formats.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

function checkNesting(slices) {
  const open = [];
  for (const { ts, dur, name } of slices.toSorted((a, b) => a.ts - b.ts || b.dur - a.dur)) {
    assert.ok(ts >= 0 && dur >= 0, name);
    while (open.length > 0 && open.at(-1) <= ts) open.pop();
    assert.ok(open.length === 0 || ts + dur <= open.at(-1), `${name} at ${ts} overlaps another`);
    open.push(ts + dur);
  }
}

/** `flows` has a send and its handling for each link. */
export function readPerfetto(folder) {
  const { traceEvents, metadata } = JSON.parse(readFileSync(join(folder, "trace.json"), "utf8"));
  const events = traceEvents.map((event) => ({ ...event, rank: event.pid - 1 }));
  const slices = events.filter(({ ph }) => ph === "X");
  for (const track of new Set(slices.map(({ pid, tid }) => `${pid} ${tid}`))) {
    checkNesting(slices.filter(({ pid, tid }) => `${pid} ${tid}` === track));
  }
  const sends = new Map(slices.filter((it) => it.flow_out).map((it) => [it.bind_id, it]));
  const flows = slices.filter((it) => it.flow_in).map((it) => [sends.get(it.bind_id), it]);
  assert.equal(flows.length, sends.size);
  for (const [send, handling] of flows) {
    assert.ok(send.ts < handling.ts);
    assert.deepEqual([send.rank, send.args.to], [handling.args.from, handling.rank]);
    assert.equal(send.args.bytes, handling.args.bytes);
  }
  const of = (...categories) => events.filter(({ cat }) => categories.includes(cat));
  return { events, metadata, flows, of };
}

const STS =
  /^PROJECTIONS_ID\nVERSION 7\.0\nTOTAL_PHASES 1\nMACHINE \S+\nPROCESSORS (\d+)\nTOTAL_CHARES (\d+)\nTOTAL_EPS (\d+)\nTOTAL_MSGS 1\nTOTAL_PSEUDOS 0\nTOTAL_EVENTS (\d+)\n((?:CHARE \d+ \S+\n)*)((?:ENTRY CHARE \d+ \S+ \d+ 0\n)*)MESSAGE 0 0\nTOTAL_STATS 0\n((?:EVENT \d+ \S+\n)*)TOTAL_FUNCTIONS 0\nEND\n$/;
/** By a record's code: how many fields it has, and which is the time. */
const RECORDS = {
  1: [8, 3],
  2: [13, 3],
  3: [13, 3],
  13: [6, 2],
  14: [3, 1],
  15: [3, 1],
  26: [3, 2],
  27: [3, 2],
  100: [6, 2],
};

function readLog(text, rank, { entries, userEvents }) {
  const lines = text.trimEnd().split("\n");
  assert.deepEqual(lines.splice(0, 2), ["PROJECTIONS-RECORD 0", "6 0"]);
  const end = Number(/^7 (\d+)$/.exec(lines.pop())[1]);
  const log = { sends: new Map(), begins: [], notes: [], integers: [], spans: [], points: [] };
  let [now, open] = [0, undefined];
  while (lines.length > 0) {
    let line = lines.shift();
    const note = /^28 \d+ (\d+) (.*)$/.exec(line);
    if (note) {
      assert.equal(Buffer.byteLength(note[2]), Number(note[1]));
      log.notes.push(note[2]);
      continue;
    }
    if (line.startsWith("100 ")) {
      const [first, second] = [line, (line = lines.shift())].map((it) => it.split(" ").map(Number));
      assert.deepEqual(first.with(2, 0), second.with(2, 0));
      log.spans.push({ name: userEvents[first[1]], micros: second[2] - first[2] });
    }
    assert.match(line, /^[-\d ]+$/);
    const fields = line.split(" ").map(Number);
    const [code] = fields;
    assert.equal(fields.length, RECORDS[code][0], line);
    const time = fields[RECORDS[code][1]];
    assert.ok(now <= time && time <= end, line);
    now = time;
    if (code <= 3) assert.ok(fields[2] < entries.length);
    if (code === 1) {
      assert.ok(fields[4] > 0 && !log.sends.has(fields[4]) && fields[5] === rank);
      log.sends.set(fields[4], fields);
    } else if (code === 2 || code === 14) {
      assert.equal(open, undefined, "handlers never nest");
      open = fields;
      if (code === 2) log.begins.push(fields);
    } else if (code === 3 || code === 15) {
      assert.equal(open[0] + 1, code);
      if (code === 3)
        assert.deepEqual([open[2], ...open.slice(4)], [fields[2], ...fields.slice(4)]);
      open = undefined;
    } else if (code === 26) log.integers.push(fields[1]);
    else if (code === 13) log.points.push(userEvents[fields[1]]);
  }
  assert.equal(open, undefined);
  return log;
}

export function readProjections(folder) {
  const read = (name) => readFileSync(join(folder, "projections", name), "utf8");
  const sts = readdirSync(join(folder, "projections")).find((name) => name.endsWith(".sts"));
  const [, ranks, ...rest] = STS.exec(read(sts));
  const [, entries, userEvents] = [1, 2, 1].map((idAt, table) => {
    const rows = rest[3 + table]
      .split("\n")
      .slice(0, -1)
      .map((line) => line.split(" "));
    assert.equal(rows.length, Number(rest[table]));
    rows.forEach((row, id) => assert.equal(row[idAt], String(id)));
    return rows.map((row) => row[idAt + 1]);
  });
  const logs = Array.from({ length: Number(ranks) }, (_, rank) =>
    readLog(read(sts.replace(/sts$/, `${rank}.log`)), rank, { entries, userEvents }),
  );
  const linked = logs.flatMap(({ begins }) => begins).filter((begin) => begin[4] > 0);
  for (const [, , entry, time, event, sender, bytes] of linked) {
    const send = logs[sender].sends.get(event);
    assert.deepEqual([send[2], send[6]], [entry, bytes]);
    assert.ok(send[3] <= time);
  }
  return { entries, logs, links: linked.length };
}

const textOf = (source) =>
  source
    .replace(/<[^>]*>/g, " ")
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, " ")
    .trim();

export function readReport(folder) {
  const source = readFileSync(join(folder, "report.html"), "utf8");
  assert.equal(/.{0,60}(NaN|undefined|Infinity|\[object)/.exec(source)?.[0], undefined);
  const sourceOf = (id) =>
    new RegExp(`<section id="${id}">([^]*?)</section>`).exec(source)?.[1] ?? "";
  const rowsOf = (id) =>
    [...sourceOf(id).matchAll(/<tr>([^]*?)<\/tr>/g)].map(([, row]) =>
      [...row.matchAll(/<td[^>]*>([^]*?)<\/td>/g)].map(([, cell]) => textOf(cell)),
    );
  return { section: (id) => textOf(sourceOf(id)), rowsOf };
}

/** All three, which must agree on the links. */
export function readTrace(folder) {
  const [perfetto, projections] = [readPerfetto(folder), readProjections(folder)];
  assert.equal(projections.links, perfetto.flows.length);
  return { ...perfetto, projections, report: readReport(folder) };
}
