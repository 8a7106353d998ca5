// "Why is it slow?", in words. Each rule claims a share of the ranks' time, and the largest are told.
import type { Activity } from "../record/record.js";
import { isApportioned, type StageSummary, type Summary, type Use } from "./summary.js";
import { counted, duration, most, percent, ratio, shareOf, size, sum, whole } from "./units.js";

export interface Finding {
  readonly use: Use;
  /** Over all ranks. */
  readonly micros: number;
  readonly headline: string;
  readonly evidence: string;
  readonly advice: string;
}

const LEAST_SHARE = 0.07;
const MOST_FINDINGS = 4;
/** The busiest rank against the mean. */
const UNEVEN = 1.25;
/** A row that takes longer than this is not held up by the engine. */
const SLOW_ROW_MICROS = 0.5;

function each(micros: number, count: number, unit: string): string {
  const one = micros / Math.max(1, count);
  return `${one < 1 ? `${whole(one * 1000)} ns` : one < 10 ? `${one.toFixed(1)} µs` : duration(one)} a ${unit}`;
}

function starting({ time, trace }: Summary): Finding {
  const latest = most(trace.ranks.map(({ record, toRunTime }) => (record ? toRunTime(0) : 0)));
  const isAlone = trace.ranks.length === 1;
  return {
    use: "start",
    micros: time.start,
    headline: "The run is short, so starting it is much of it.",
    evidence: `Listing the input and ${isAlone ? "making the plan" : "starting the ranks"} took ${duration(latest)} of ${duration(trace.micros)}.`,
    advice:
      "That cost does not grow with the rows. Later runs in the same script find the ranks started.",
  };
}

function reading(stage: StageSummary): Finding {
  const { time, bytesRead, rows, fromStore } = stage;
  const speed =
    bytesRead > 0 ? `, at ${size(shareOf(bytesRead * 1e6, time.read))}/s on each rank` : "";
  const isText = /^(csv|ndjson|lines) /.test(stage.input);
  return {
    use: "read",
    micros: time.read,
    headline: `The time goes to reading ${stage.input.replace(/^\w+ of "/, '"')}.`,
    evidence: `Stage ${stage.number} read ${counted(rows, "row")}${bytesRead > 0 ? ` from ${size(bytesRead)}` : ""}${speed}: ${each(time.read, rows, "row")}.`,
    advice: fromStore
      ? "Filter or aggregate earlier, so that fewer rows are stored and read back."
      : isText
        ? "Use more ranks, or keep the data as Parquet. `rankflow explain` tells whether the codec is read on the fast path."
        : "Use more ranks, or read fewer rows or fields.",
  };
}

function looping(stage: StageSummary, { name, micros }: Activity): Finding {
  const steps = stage.steps.filter(({ loop }) => loop === name);
  const slowest = steps.reduce((a, b) => (b.micros > a.micros ? b : a));
  const part = shareOf(slowest.micros, sum(steps.map((step) => step.micros)));
  if (isApportioned(stage, name) && part > 0.5) {
    const { store, handlers, rows } = slowest;
    const calling = handlers.length > 0 ? `, with the calls of ${handlers.join(" and ")}` : "";
    return {
      use: "compute",
      micros: part * micros,
      headline: `The time goes to ${slowest.name.replace(/^into /, "filling ")}.`,
      evidence: `In stage ${stage.number} it got ${counted(rows, "row")}, at ${each(part * micros, rows, "row")}${calling}.`,
      advice: store
        ? "Give it fewer rows by filtering first, use smaller keys and values, or use more ranks."
        : "Make it cheaper, give it fewer rows by filtering first, or use more ranks.",
    };
  }
  const rows = most(steps.map((step) => step.rows));
  return {
    use: "compute",
    micros,
    headline: `The time goes to the loop of stage ${stage.number}.`,
    evidence: `It runs ${name} on up to ${counted(rows, "row")}, at ${each(micros, rows, "row")}.`,
    advice:
      micros > rows * SLOW_ROW_MICROS
        ? "Make its handlers cheaper, give them fewer rows by filtering first, or use more ranks."
        : "That is little for a row, so it is their number that counts. Filter earlier, or use more ranks.",
  };
}

function computing(stage: StageSummary, activity: Activity): Finding {
  const { name, micros, messages } = activity;
  if (stage.steps.some(({ loop }) => loop === name)) return looping(stage, activity);
  return {
    use: "compute",
    micros,
    headline: `The time goes to ${messages > 0 ? "the handler of " : ""}${name.replace(/^run /, "").replace(/^spmd/, "the spmd")}.`,
    evidence:
      messages > 0
        ? `It handled ${counted(messages, "message")}, at ${each(micros, messages, "message")}.`
        : `It ran for ${duration(micros)} over all ranks${stage.kind === "spmd" ? ", with the packing of what it sent" : ""}.`,
    advice:
      messages > 0
        ? "Make the handler cheaper, or do more in each message and send fewer."
        : "To see which part is slow, put `span` from rankflow/trace around the suspects.",
  };
}

function merging(stage: StageSummary): Finding {
  const largest = stage.activities.find(({ kind }) => kind === "merge");
  return {
    use: "merge",
    micros: stage.time.merge,
    headline: `The time goes to bringing rows together in stage ${stage.number}.`,
    evidence: `The largest part is "${largest?.name}", at ${duration(largest?.micros ?? 0)}. ${size(stage.bytesSent)} went to other ranks.`,
    advice:
      "Carry fewer rows and fields into it. An aggregate sends one row for each key, where mapGroups sends every row.",
  };
}

function hotKeyBehind({ hotKeys }: Summary, stage: StageSummary): string | undefined {
  for (const { stage: id, target, keys, rows } of hotKeys) {
    const isRelated = target === stage.input || id === stage.number - 1;
    // An aggregate's rows are combined where they are read, so its hot keys burden no owner.
    if (!isRelated || target.startsWith("aggregate") || keys.length === 0) continue;
    const [[key, count]] = keys;
    if (count >= 0.2 * rows)
      return `The key ${key} has ${percent(count / rows)} of the traffic to ${target}.`;
  }
  return undefined;
}

/** A rank that the others wait for does not wait much itself. */
const waitsLittle = ({ waits, waitForRanks }: StageSummary, rank: number): boolean =>
  waits[rank] < (waitForRanks - waits[rank]) / (waits.length - 1) / 2;

/** The others do its share of the work meanwhile, so the busiest rank is not the one to blame. */
function latecomer(stage: StageSummary): Finding | undefined {
  const { lateBy, busy, number, waitForRanks } = stage;
  const latest = most(lateBy);
  const rank = lateBy.indexOf(latest);
  const explainsWait = latest > waitForRanks / (busy.length - 1) / 2 && waitsLittle(stage, rank);
  if (!explainsWait || busy[rank] > latest) return undefined;
  const isFirst = number === 1;
  return {
    use: "idle",
    micros: waitForRanks,
    headline: `The other ranks wait for rank ${rank} to ${isFirst ? "start" : `come to stage ${number}`}.`,
    evidence: `It began stage ${number} ${duration(latest)} after the first.`,
    advice: isFirst
      ? "Every rank has to start and load the modules that handlers use. For a job this short, try fewer ranks."
      : "It had more to do before this stage. See there whether a few keys have most of the rows.",
  };
}

function waiting(summary: Summary, stage: StageSummary): Finding {
  const { busy, number, slowestPart } = stage;
  const base = { use: "idle", micros: stage.waitForRanks } as const;
  const [longest, mean] = [most(busy), sum(busy) / busy.length];
  const isBody = stage.kind === "spmd";
  const balance = "Put the work in a collection, and let a balancer move it.";
  const rank = busy.indexOf(longest);
  const standsOut =
    longest >= UNEVEN * mean && longest - mean >= stage.waitForRanks / busy.length / 3;
  if (!standsOut || !waitsLittle(stage, rank)) {
    const rounds = isBody ? summary.records[0].phases : stage.runs;
    return {
      ...base,
      headline: `Ranks wait for one another in stage ${number}.`,
      evidence:
        `No one rank is the slowest throughout, yet each was idle for ${duration(stage.waitForRanks / busy.length)}` +
        `${rounds > 1 ? `, over ${counted(rounds, "phase")}` : ""}.`,
      advice: `Either the heavy work moves from rank to rank, or there is little work between two waits. ${isBody ? "Balance it, or await less often." : "Try fewer ranks."}`,
    };
  }
  const key = hotKeyBehind(summary, stage);
  const isOnePart = slowestPart && slowestPart.micros > longest / 2;
  const [cause, advice] = isOnePart
    ? [
        `One piece of input, ${slowestPart.name}, took ${duration(slowestPart.micros)}.`,
        "Cut the input finer: lower splitBytes, or use several files where one cannot be cut, as with gzip.",
      ]
    : key
      ? [
          key,
          "All of one key goes to one rank. Aggregate rather than gather its rows, or split the key.",
        ]
      : ["", isBody ? balance : "Spread the rows with repartition before the slow step."];
  return {
    ...base,
    headline: `The other ranks wait for rank ${rank} in stage ${number}.`,
    evidence:
      `It worked for ${duration(longest)}, ${ratio(longest / mean)} the mean. ${cause}`.trim(),
    advice,
  };
}

function awaiting(stage: StageSummary): Finding {
  const name = stage.activities.find(({ kind }) => kind === "outside")?.name ?? "";
  return {
    use: "outside",
    micros: stage.time.outside,
    headline: `Stage ${stage.number} waits for I/O or timers.`,
    evidence: `The ranks had nothing to do during an ${name.replace(" in run ", " in ")}.`,
    advice: name.includes("mapAsync")
      ? "Raise mapAsync's concurrency, so that more calls overlap."
      : "Let the waits overlap, or use more ranks.",
  };
}

function consuming(stage: StageSummary): Finding {
  const micros = sum(
    stage.activities.filter(({ wait }) => wait === "consumer").map((it) => it.micros),
  );
  return {
    use: "idle",
    micros,
    headline: "The stream's consumer sets the pace.",
    evidence: `Ranks had rows ready for ${duration(micros)} that the loop over the stream had not asked for.`,
    advice: "Move that loop's work into the pipeline, where all ranks share it.",
  };
}

function spilling({ time, bytesSpilled }: Summary): Finding {
  return {
    use: "spill",
    micros: time.spill,
    headline: "State does not fit in memory, and goes to disk.",
    evidence: `Writing ${size(bytesSpilled)} took ${duration(time.spill)}. Packing it and reading it back come on top.`,
    advice: "Raise memoryBytes (--memory), or hold fewer rows and fields.",
  };
}

function coordinating({ time, records }: Summary): Finding {
  return {
    use: "other",
    micros: time.other,
    headline: "The time goes to setting up and coordinating.",
    evidence: `Loading handlers, barriers and making the result took ${duration(time.other)}, in ${counted(records[0].phases, "phase")}.`,
    advice:
      "That is usual in a short run. In a long one, use fewer and larger phases, or a smaller result.",
  };
}

/** The largest first. There is always one. */
export function findingsOf(summary: Summary): Finding[] {
  const { stages, capacity, trace } = summary;
  const all = [
    starting(summary),
    spilling(summary),
    coordinating(summary),
    ...stages.flatMap((stage) => [
      reading(stage),
      merging(stage),
      awaiting(stage),
      consuming(stage),
      ...(trace.ranks.length > 1 ? [latecomer(stage) ?? waiting(summary, stage)] : []),
      ...stage.activities
        .filter(({ kind }) => kind === "compute")
        .map((activity) => computing(stage, activity)),
    ]),
  ].sort((a, b) => b.micros - a.micros);
  const told = all.filter(({ micros }, at) => at === 0 || micros >= LEAST_SHARE * capacity);
  return told.slice(0, MOST_FINDINGS).map((finding, at) => ({
    ...finding,
    headline:
      at === 0 ? finding.headline : finding.headline.replace(/^The time goes/, "More time goes"),
  }));
}
