// The ranks' totals, added up. The report and `--stats` show nothing that a bound or a filter has cut,
// apart from steps of balancing past the first and last hundred.
import type { Trace } from "../gather/trace.js";
import {
  type Activity,
  type BalanceEvent,
  type HotKeys,
  type Kind,
  KINDS,
  type RankRecord,
  type StageRecord,
  type UserTotal,
  WORKING,
} from "../record/record.js";
import { counted, duration, most, percent, sum } from "./units.js";

export type Use = Kind | "start";
export type TimeByUse = Record<Use, number>;

export const USE_NAMES: Record<Use, string> = {
  start: "starting",
  read: "reading",
  compute: "computing",
  merge: "merging",
  spill: "spilling",
  other: "coordinating",
  outside: "awaiting I/O",
  idle: "idle",
};
export const USES = Object.keys(USE_NAMES) as Use[];

export interface StageSummary extends StageRecord {
  /** From 1. */
  readonly number: number;
  /** How long it lasted. In a simulation, how long it would with a core for each rank. */
  readonly micros: number;
  /** These three are by rank. */
  readonly busy: readonly number[];
  readonly waits: readonly number[];
  /** How long after the first it came to a stage that all ran once, each on its own thread. Else 0. */
  readonly lateBy: readonly number[];
  /** This and the rest are over all ranks. */
  readonly time: TimeByUse;
  readonly waitForRanks: number;
  readonly activities: readonly Activity[];
  readonly bytesSent: number;
}

export interface BalanceStep {
  readonly phase: number;
  readonly balancer: string;
  /** By rank. */
  readonly before: readonly number[];
  readonly after: readonly number[];
  readonly moved: number;
}

export interface Summary {
  readonly trace: Trace;
  readonly records: readonly RankRecord[];
  /** The time of all ranks together, of which every share is a part. */
  readonly capacity: number;
  readonly time: TimeByUse;
  readonly stages: readonly StageSummary[];
  /** The longest first. */
  readonly activities: readonly Activity[];
  /** From sources, not from stores. */
  readonly rowsRead: number;
  readonly bytesRead: number;
  readonly bytesSent: number;
  readonly bytesSpilled: number;
  readonly peakResident: number;
  readonly hotKeys: readonly HotKeys[];
  readonly balancing: readonly BalanceStep[];
  readonly user: readonly UserTotal[];
  /** What a reader has to know of the record itself. */
  readonly caveats: readonly string[];
}

/** A sample cannot tell a smaller share from chance. */
export const LEAST_HOT_SHARE = 0.03;
const HOT_KEYS = 8;

export const isWork = ({ kind }: Activity): boolean => KINDS.indexOf(kind) < WORKING;
const timeIn = (activities: readonly Activity[]): number => sum(activities.map((it) => it.micros));

function grouped<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(item);
  }
  return [...groups.values()];
}

function total<K extends string>(items: ReadonlyArray<Record<K, number>>, field: K): number {
  return items.reduce((all, item) => all + item[field], 0);
}

function addedUp(entries: ReadonlyArray<readonly [string, number]>): Array<[string, number]> {
  return grouped(entries, ([name]) => name)
    .map((same): [string, number] => [same[0][0], sum(same.map(([, count]) => count))])
    .sort((a, b) => b[1] - a[1]);
}

function byUse(activities: readonly Activity[]): TimeByUse {
  const time = Object.fromEntries(USES.map((use) => [use, 0])) as TimeByUse;
  for (const { kind, micros } of activities) time[kind] += micros;
  return time;
}

function latenessIn({ ranks, isSimulated }: Trace, id: number): number[] {
  if (isSimulated || ranks.some(({ record }) => record?.stages[id]?.runs !== 1))
    return ranks.map(() => 0);
  const times = ranks.map(({ record, toRunTime }) => toRunTime(record!.stages[id].began));
  const first = times.reduce((a, b) => Math.min(a, b));
  return times.map((time) => time - first);
}

function stageOf(trace: Trace, id: number, all: readonly Activity[]): StageSummary {
  const shares = trace.ranks.flatMap(({ record }) => record?.stages[id] ?? []);
  const byRank = trace.ranks.map(({ record }) =>
    (record?.activities ?? []).filter(({ stage }) => stage === id),
  );
  const busy = byRank.map((own) => timeIn(own.filter(isWork)));
  const activities = all.filter(({ stage }) => stage === id);
  const time = byUse(activities);
  let waits = byRank.map((own) => timeIn(own.filter(({ wait }) => wait && wait !== "consumer")));
  // Ranks on one thread wait for their turns. What counts is what they would wait for the busiest.
  if (trace.isSimulated) {
    const busiest = most(busy);
    waits = busy.map((own) => busiest - own);
    time.idle = sum(waits);
    time.outside = 0;
  }
  const sent = addedUp(shares.flatMap((share) => Object.entries(share.sent)));
  const parts = shares.flatMap(({ slowestPart }) => slowestPart ?? []);
  return {
    ...shares[0],
    number: id + 1,
    micros: most(trace.isSimulated ? busy : byRank.map(timeIn)),
    busy,
    waits,
    lateBy: latenessIn(trace, id),
    time,
    waitForRanks: sum(waits),
    activities,
    rows: total(shares, "rows"),
    bytesRead: total(shares, "bytesRead"),
    bytesSpilled: total(shares, "bytesSpilled"),
    bytesSent: sum(sent.map(([, bytes]) => bytes)),
    sent: Object.fromEntries(sent),
    slowestPart: parts.sort((a, b) => b.micros - a.micros)[0],
    steps: shares[0].steps.map((step, at) => {
      const same = shares.flatMap(({ steps }) => steps[at] ?? []);
      const [rows, micros, ownMicros] = (["rows", "micros", "ownMicros"] as const).map((field) =>
        total(same, field),
      );
      return { ...step, rows, micros, ownMicros };
    }),
  };
}

function hotKeysOf(records: readonly RankRecord[]): HotKeys[] {
  const samples = records.flatMap(({ hotKeys }) => hotKeys).filter(({ rows }) => rows > 0);
  return grouped(samples, ({ stage, target }) => `${stage} ${target}`).map((same) => {
    const rows = total(same, "rows");
    const isExact = same.every((sample) => sample.isExact);
    const keys = addedUp(same.flatMap((sample) => sample.keys))
      .filter(([, count]) => isExact || count >= LEAST_HOT_SHARE * rows)
      .slice(0, HOT_KEYS);
    return { ...same[0], rows, isExact, keys };
  });
}

function balancingOf({ ranks }: Trace): BalanceStep[] {
  const parts = ranks.flatMap(({ events }) =>
    events.filter((event): event is BalanceEvent => event.type === "balance"),
  );
  return grouped(parts, ({ step }) => step)
    .filter((same) => same.length === ranks.length)
    .map((same) => ({
      phase: same[0].phase,
      balancer: same[0].balancer,
      before: same.map(({ before }) => before),
      after: same.map(({ after }) => after),
      moved: total(same, "moved"),
    }));
}

function caveatsOf(
  { ranks, isSimulated, phaseFilter }: Trace,
  processes: RankRecord[][],
): string[] {
  const crowded = processes.find((threads) => threads.length > threads[0].cores);
  const work = timeIn(processes.flat().flatMap(({ activities }) => activities.filter(isWork)));
  const onCores = sum(processes.map((threads) => most(threads.map(({ cpu }) => cpu)))) / work;
  const silent = ranks.filter(({ isComplete }) => !isComplete);
  const dropped = total(ranks, "dropped");
  const endOf = ({ rank, record, toRunTime }: (typeof ranks)[number]): string =>
    record
      ? `Rank ${rank} was last heard from at ${duration(toRunTime(record.until))}: it was lost, or did not leave a handler.`
      : `Rank ${rank} was never heard from: it was still starting, was lost, or did not leave a handler.`;
  return [
    ...silent.slice(0, 3).map(endOf),
    silent.length > 3 && `So too for ${counted(silent.length - 3, "more rank")}.`,
    isSimulated &&
      "The ranks took turns on one thread. Stage times and shares are what they would be with a core for each.",
    !isSimulated &&
      crowded !== undefined &&
      `${crowded.length} ranks shared ${counted(crowded[0].cores, "core")}, so each time includes waiting for one.`,
    !crowded &&
      work > 500_000 &&
      onCores < 0.7 &&
      `The ranks were on a core for only ${percent(onCores)} of their working time. Other programs had the machine, or calls blocked, as on a slow disk.`,
    phaseFilter !== undefined &&
      `trace.json and the Projections logs have only phases ${phaseFilter.trim()}. These figures cover the whole run.`,
    dropped > 0 &&
      `${counted(dropped, "event")} from the middle of the run did not fit in trace.json and the Projections logs. These figures cover the whole run.`,
  ].filter((caveat) => caveat !== false);
}

export function summarise(trace: Trace): Summary {
  const { ranks } = trace;
  const records = ranks.flatMap(({ record }) => record ?? []);
  const activities = grouped(
    records.flatMap((record) => record.activities),
    ({ stage, name }) => `${stage} ${name}`,
  )
    .map((same) => ({ ...same[0], micros: timeIn(same), messages: total(same, "messages") }))
    .sort((a, b) => b.micros - a.micros);
  const count = most(records.map((record) => record.stages.length));
  const stages = Array.from({ length: count }, (_, id) => stageOf(trace, id, activities));
  const time = byUse(activities);
  for (const { record, toRunTime, isComplete } of ranks) {
    if (record) time.start += toRunTime(0);
    if (record && isComplete) time.idle += trace.micros - toRunTime(record.until);
  }
  if (trace.isSimulated) {
    for (const use of USES) time[use] = sum(stages.map((stage) => stage.time[use]));
  }
  const user = records.flatMap((record) => record.user);
  const processes = grouped(records, ({ host, pid }) => `${host} ${pid}`);
  return {
    trace,
    records,
    capacity: sum(Object.values(time)),
    time,
    stages,
    activities,
    rowsRead: total(
      stages.filter(({ fromStore }) => !fromStore),
      "rows",
    ),
    bytesRead: total(stages, "bytesRead"),
    bytesSent: total(stages, "bytesSent"),
    bytesSpilled: total(stages, "bytesSpilled"),
    peakResident: sum(
      processes.map((same) => most(same.flatMap(({ memory }) => memory.map((it) => it.resident)))),
    ),
    hotKeys: hotKeysOf(records),
    balancing: balancingOf(trace),
    user: grouped(user, ({ type, name }) => type + name).map((same) => ({
      ...same[0],
      count: total(same, "count"),
      sum: total(same, "sum"),
      least: same.reduce((least, it) => Math.min(least, it.least), Infinity),
      most: same.reduce((greatest, it) => Math.max(greatest, it.most), -Infinity),
    })),
    caveats: caveatsOf(trace, processes),
  };
}

/** The time of the activity with this name in a stage. */
export const timeOf = (stage: StageSummary, name: string): number =>
  timeIn(stage.activities.filter((activity) => activity.name === name));

/** Whether enough of a loop's time was divided among its steps for their shares to be shown. */
export function isApportioned(stage: StageSummary, loop: string): boolean {
  const steps = stage.steps.filter((step) => step.loop === loop);
  return total(steps, "micros") >= 0.4 * timeOf(stage, loop) && total(steps, "micros") > 0;
}
