// The rate of small active messages on 2 ranks, beside msgpackr's rate for one message at a time.
// Our time is the whole process's, start-up included; msgpackr's is that of its warm loop.
// Usage: node bench/messages.js [--messages 100000000] [--pairs 3]
import { parseArgs } from "node:util";
import { inBench, measure, median, printHeader, printRow, rankflow } from "./measure.js";

const TARGET_RATIO = 13;
const TARGET_MEGABYTES = 250;

const { values: options } = parseArgs({
  options: {
    messages: { type: "string", default: "100000000" },
    pairs: { type: "string", default: "3" },
  },
});
const messages = Number(options.messages);

function ours(count) {
  const run = measure(rankflow("workloads/messages.ts", 2, String(count)));
  if (run.answer !== count) throw new Error(`${run.answer} of ${count} messages were handled`);
  return { rate: count / run.seconds, megabytes: run.megabytes };
}

// Warms the compile cache.
ours(1000);
const pairs = Array.from({ length: Number(options.pairs) }, () => ({
  ...ours(messages),
  baseline: measure([inBench("baselines/msgpackr.js"), "5000000"]).answer,
}));
const of = (figure) => median(pairs.map(figure));
const perSecond = (rate) => `${(rate / 1e6).toFixed(1)} M/s`;
const verdict = (target, isMet) => `${target} ${isMet ? "met" : "missed"}`;
const ratio = of(({ rate, baseline }) => rate / baseline);
const megabytes = Math.max(...pairs.map((pair) => pair.megabytes));

printHeader("workload", "rankflow", "msgpackr", "ratio", "target", "memory", "target");
printRow(
  "messages",
  perSecond(of(({ rate }) => rate)),
  perSecond(of(({ baseline }) => baseline)),
  ratio.toFixed(1),
  verdict(TARGET_RATIO, ratio >= TARGET_RATIO),
  `${megabytes.toFixed(0)} MB`,
  verdict(`${TARGET_MEGABYTES} MB`, megabytes < TARGET_MEGABYTES),
);
