// The files that Projections, the Charm++ viewer, reads: PROGRAM.sts and a log for each rank.
// A kind of work is a chare, and each activity is one of its entry points.
import { type Links, type RankTrace, sentAt, type Trace } from "../gather/trace.js";
import { type Activity, KINDS, type Send, type TraceEvent, WORKING } from "../record/record.js";
import { ascii } from "./ascii.js";
import type { TraceFile } from "./folder.js";

const enum Code {
  Send = 1,
  Begin = 2,
  End = 3,
  BeginIdle = 14,
  EndIdle = 15,
  Point = 13,
  Integer = 26,
  Memory = 27,
  Note = 28,
  Span = 100,
}
const FOR_CHARE = 4;

/** The reader counts characters in the platform's encoding, and reads line by line. */
const word = (text: string): string =>
  ascii(text.replaceAll("→", ">").replaceAll("…", "...")).replace(/[ "]/g, "_") || "_";

class Numbering {
  readonly ids = new Map<string, number>();

  of(name: string): number {
    return this.ids.get(name) ?? this.ids.set(name, this.ids.size).size - 1;
  }
}

class Tables {
  /** Of `NAME CHARE`. The first stands for a handling that was not kept. */
  readonly entries = new Numbering();
  readonly userEvents = new Numbering();
  /** For each rank and activity, its entry point, or -1 for a wait. */
  readonly entriesOf: number[][];
  readonly serials = new Map<Send, number>();

  constructor({ ranks }: Trace) {
    this.entries.of(`unrecorded ${KINDS.indexOf("other")}`);
    const entryOf = ({ kind, name }: Activity): number =>
      KINDS.indexOf(kind) < WORKING ? this.entries.of(`${word(name)} ${KINDS.indexOf(kind)}`) : -1;
    this.entriesOf = ranks.map(({ record }) => record?.activities.map(entryOf) ?? []);
    for (const { events } of ranks) {
      let serial = 0;
      for (const event of events) if (event.type === "send") this.serials.set(event, ++serial);
    }
  }
}

function logOf(trace: Trace, own: RankTrace, links: Links, tables: Tables): string {
  const { rank, record, events, toRunTime } = own;
  const { entriesOf, serials, userEvents } = tables;
  /** Slices are in order already, and the rest is merged in among them. */
  const [times, lines]: [number[], string[]] = [[], []];
  const others: Array<{ at: number; line: string }> = [];
  let serial = events.reduce((count, { type }) => count + (type === "send" ? 1 : 0), 0);

  function addOther(event: TraceEvent): void {
    const add = (at: number, line: string): void => void others.push({ at, line });
    const user = (code: Code, name: string, at: number): string =>
      `${code} ${userEvents.of(word(name))} ${at} ${serial} ${rank} 0`;
    if (event.type === "send") {
      const link = links.get(event);
      const entry = link ? Math.max(0, entriesOf[link.to][link.handling.activity]) : 0;
      const at = sentAt(event, link);
      add(
        at,
        `${Code.Send} ${FOR_CHARE} ${entry} ${at} ${serials.get(event)} ${rank} ${event.bytes} 0`,
      );
    } else if (event.type === "integer")
      add(event.at, `${Code.Integer} ${event.value} ${event.at}`);
    else if (event.type === "note") {
      const text = ascii(event.name);
      add(event.at, `${Code.Note} ${event.at} ${text.length} ${text}`);
    } else if (event.type === "span" || event.type === "phase") {
      const name = event.type === "span" ? event.name : `stage ${event.stage + 1}`;
      serial++;
      // The reader takes the line after the first for the second.
      add(event.end, `${user(Code.Span, name, event.at)}\n${user(Code.Span, name, event.end)}`);
    } else if (event.type !== "slice") {
      serial++;
      add(event.at, user(Code.Point, event.type === "balance" ? "balance" : event.name, event.at));
    }
  }

  for (const event of events) {
    if (event.type !== "slice") {
      addOther(event);
      continue;
    }
    const { at, end, cause } = event;
    const entry = entriesOf[rank][event.activity];
    times.push(at, end);
    if (entry < 0) lines.push(`${Code.BeginIdle} ${at} ${rank}`, `${Code.EndIdle} ${end} ${rank}`);
    else {
      const link = cause && links.get(event);
      const origin = link ? `${serials.get(link.send)} ${cause.from}` : `0 ${rank}`;
      const rest = `${origin} ${(link?.send ?? cause)?.bytes ?? 0} 0 0 0 0 0 0`;
      lines.push(
        `${Code.Begin} ${FOR_CHARE} ${entry} ${at} ${rest}`,
        `${Code.End} ${FOR_CHARE} ${entry} ${end} ${rest}`,
      );
    }
  }
  for (const { at, heap } of record?.memory ?? []) {
    const time = toRunTime(at);
    if (heap > 0) others.push({ at: time, line: `${Code.Memory} ${heap} ${time}` });
  }
  others.sort((a, b) => a.at - b.at);

  const merged = ["PROJECTIONS-RECORD 0", "6 0"];
  let next = 0;
  for (const { at, line } of others) {
    while (next < times.length && times[next] <= at) merged.push(lines[next++]);
    merged.push(line);
  }
  return merged.concat(lines.slice(next), `7 ${trace.micros}\n`).join("\n");
}

function stsOf({ ranks }: Trace, { entries, userEvents }: Tables): string {
  return [
    "PROJECTIONS_ID",
    "VERSION 7.0",
    "TOTAL_PHASES 1",
    "MACHINE rankflow",
    `PROCESSORS ${ranks.length}`,
    `TOTAL_CHARES ${WORKING}`,
    `TOTAL_EPS ${entries.ids.size}`,
    "TOTAL_MSGS 1",
    "TOTAL_PSEUDOS 0",
    `TOTAL_EVENTS ${userEvents.ids.size}`,
    ...KINDS.slice(0, WORKING).map((kind, id) => `CHARE ${id} ${kind}`),
    ...[...entries.ids].map(([entry, id]) => `ENTRY CHARE ${id} ${entry} 0`),
    "MESSAGE 0 0",
    "TOTAL_STATS 0",
    ...[...userEvents.ids].map(([name, id]) => `EVENT ${id} ${name}`),
    "TOTAL_FUNCTIONS 0",
    "END\n",
  ].join("\n");
}

/** To be written in this order: the logs number the events that the last lists. */
export function projectionsFiles(trace: Trace, links: Links): TraceFile[] {
  const name = trace.program.replace(/\.[^.]*$/, "").replace(/[^\w-]/g, "_") || "program";
  const stem = `projections/${name.slice(0, 100)}`;
  const tables = new Tables(trace);
  return [
    ...trace.ranks.map((own): TraceFile => [
      `${stem}.${own.rank}.log`,
      () => logOf(trace, own, links, tables),
    ]),
    [`${stem}.sts`, () => stsOf(trace, tables)],
  ];
}
