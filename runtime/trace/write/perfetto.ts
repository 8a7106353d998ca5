// The Trace Event Format, which Perfetto and chrome://tracing open. Each rank is a process.
import { shareOf, sum } from "../explain/units.js";
import { type Links, type RankTrace, sentAt, type Trace } from "../gather/trace.js";
import { type RankRecord, WORKING } from "../record/record.js";
import { ascii } from "./ascii.js";

const TRACKS = { phases: 1, work: 2, "your events": 3 };

/** One wide character would make V8 hold, and convert, the whole file at two bytes a character. */
const text = (value: unknown): string => ascii(JSON.stringify(value));

/** Events are many, so their JSON is put together from pieces that are escaped once. */
function addEvents(lines: string[], { rank, record, events }: RankTrace, links: Links): void {
  const { activities, stages } = record!;
  const pid = rank + 1;
  const [phases, work, user] = Object.values(TRACKS).map((tid) => `{"pid":${pid},"tid":${tid}`);
  const heads = activities.map(
    ({ name, kind }) => `${work},"ph":"X","cat":"${kind}","name":${text(name)},"ts":`,
  );
  const sendHeads = new Map<string, string>();
  const instant = (track: string, cat: string, name: string, at: number, args = {}): string =>
    `${track},"ph":"i","s":"t","cat":"${cat}","name":${text(name)},"ts":${at},"args":${text(args)}}`;

  for (const event of events) {
    const { at } = event;
    switch (event.type) {
      case "slice": {
        const { cause } = event;
        const link = cause && links.get(event);
        const flow = link ? `,"bind_id":${link.id},"flow_in":true` : "";
        const bytes = (link?.send ?? cause)?.bytes;
        const args = cause ? `,"args":{"from":${cause.from},"bytes":${bytes}}` : "";
        lines.push(`${heads[event.activity]}${at},"dur":${event.end - at}${flow}${args}}`);
        break;
      }
      case "send": {
        const link = links.get(event);
        const flow = link ? `,"bind_id":${link.id},"flow_out":true` : "";
        const { purpose, to, frames, bytes } = event;
        if (!sendHeads.has(purpose))
          sendHeads.set(
            purpose,
            `${work},"ph":"X","cat":"send","name":${text(`send for ${purpose}`)},"ts":`,
          );
        lines.push(
          `${sendHeads.get(purpose)}${sentAt(event, link)},"dur":0${flow},"args":{"to":${to},"frames":${frames},"bytes":${bytes}}}`,
        );
        break;
      }
      case "phase": {
        const name = `${event.isNested ? "" : `phase ${event.number}: `}${stages[event.stage].input}`;
        lines.push(
          `${phases},"ph":"X","cat":"phase","name":${text(name)},"ts":${at},"dur":${event.end - at},` +
            `"args":{"phase":${event.number},"stage":${event.stage + 1}}}`,
        );
        break;
      }
      case "balance": {
        const { balancer, before, after, moved } = event;
        lines.push(
          instant(phases, "balance", `balance: ${balancer}`, at, { before, after, moved }),
        );
        break;
      }
      case "span": {
        const head = `${user},"cat":"span","name":${text(event.name)}`;
        if (!event.isAsync) lines.push(`${head},"ph":"X","ts":${at},"dur":${event.end - at}}`);
        else {
          // Spans that await may overlap, which slices on one track may not.
          const id = `"id2":{"local":"0x${lines.length.toString(16)}"}`;
          lines.push(
            `${head},"ph":"b",${id},"ts":${at}}`,
            `${head},"ph":"e",${id},"ts":${event.end}}`,
          );
        }
        break;
      }
      case "integer":
        lines.push(
          `${user},"ph":"C","cat":"integer","name":${text(event.name)},"ts":${at},"args":{"value":${event.value}}}`,
        );
        break;
      default:
        lines.push(instant(user, event.type, event.name, at));
    }
  }
}

/** The share of each stretch that was work, which covers the whole run where slices do not. */
function busyShares({ stretches }: RankRecord): Array<[at: number, percent: number]> {
  return stretches.map(({ micros }, at) => [
    stretches[at - 1]?.end ?? 0,
    Math.round(100 * shareOf(sum(micros.slice(0, WORKING)), sum(micros))),
  ]);
}

function addRank(lines: string[], trace: Trace, rank: RankTrace, links: Links): void {
  const { record, toRunTime, dropped } = rank;
  const pid = rank.rank + 1;
  const about = (name: string, args: object, tid = 0): void =>
    void lines.push(text({ pid, tid, ph: "M", name, args }));
  const counter = (name: string, at: number, args: object): void =>
    void lines.push(text({ pid, tid: 0, ph: "C", name, ts: toRunTime(at), args }));

  about("process_name", { name: `rank ${rank.rank}` });
  about("process_sort_index", { sort_index: pid });
  if (!record) return;
  for (const [name, tid] of Object.entries(TRACKS)) about("thread_name", { name }, tid);
  addEvents(lines, rank, links);
  const hasSpilled = record.memory.some(({ spilled }) => spilled > 0);
  for (const { at, heap, resident, spilled } of record.memory) {
    if (resident > 0) counter("memory", at, { heap, resident });
    if (hasSpilled) counter("spilled", at, { bytes: spilled });
  }
  if (dropped === 0 && trace.phaseFilter === undefined) return;
  for (const [at, percent] of busyShares(record)) counter("busy", at, { percent });
}

export function perfettoJson(trace: Trace, links: Links): string {
  const { program, startedAt, failure, phaseFilter, ranks, micros } = trace;
  const lines: string[] = [];
  for (const rank of ranks) addRank(lines, trace, rank, links);
  if (failure) {
    const place = { pid: 1, tid: TRACKS.phases, ts: micros };
    lines.push(
      text({ ...place, ph: "i", s: "g", cat: "failure", name: failure.code, args: failure }),
    );
  }
  const metadata = {
    program,
    startedAt,
    failure,
    phaseFilter,
    eventsLeftOut: ranks.reduce((sum, { dropped }) => sum + dropped, 0),
    incompleteRanks: ranks.filter(({ isComplete }) => !isComplete).map(({ rank }) => rank),
    clockErrorMicros: ranks.reduce((most, { clockError }) => Math.max(most, clockError), 0),
  };
  return `{"displayTimeUnit":"ms","metadata":${text(metadata)},"traceEvents":[\n${lines.join(",\n")}\n]}\n`;
}
