// Load balancing: the particles example on 2 ranks with each balancer, by whole-process time; and
// the heaviest rank after one phase on 256 simulated ranks, with modelled loads.
// Usage: node bench/balance.js [--particles 20000] [--steps 100] [--rounds 3] [--only threads|simulated]
import { parseArgs } from "node:util";
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";
import { measure, median, printHeader, printRow, rankflow } from "./measure.js";

const TARGET_SPEEDUP = 1.5;
const TARGET_IMBALANCE = 1.1;
const RANKS = 256;
const SIDE = 128;
const balancers = ["greedy", "gossip"];

const { values: options } = parseArgs({
  options: {
    particles: { type: "string", default: "20000" },
    steps: { type: "string", default: "100" },
    rounds: { type: "string", default: "3" },
    only: { type: "string" },
  },
});
const verdict = (target, isMet) => `${target} ${isMet ? "met" : "missed"}`;

function particles(balancer, steps = options.steps) {
  const flags = ["--balancer", balancer, "--particles", options.particles, "--steps", steps];
  return measure(rankflow("../examples/active/particles.ts", 2, ...flags));
}

function onThreads() {
  // Warms the compile cache.
  particles("none", "0");
  const all = ["none", ...balancers];
  const rounds = Array.from({ length: Number(options.rounds) }, () => all.map((b) => particles(b)));
  const answers = new Set(rounds.flat().map(({ answer }) => answer.checksum));
  if (answers.size > 1) throw new Error(`The answers differ: ${[...answers]}`);

  printHeader("balancer", "time", "speed-up", "target", "cells moved");
  all.forEach((balancer, at) => {
    const of = (figure) => median(rounds.map((runs) => figure(runs[at], runs[0])));
    const speedup = of((run, unbalanced) => unbalanced.seconds / run.seconds);
    printRow(
      balancer,
      `${of((run) => run.seconds).toFixed(2)} s`,
      speedup.toFixed(2),
      at === 0 ? "" : verdict(TARGET_SPEEDUP, speedup >= TARGET_SPEEDUP),
      of((run) => run.answer.moved),
    );
  });
}

/** A hill ten times as high as the plain around it. */
const hill = (_, [row, column]) =>
  0.001 + 0.009 * Math.exp(-((Math.hypot(row - 40, column - 40) / 20) ** 2));

async function simulated() {
  printHeader("balancer", "heaviest ÷ mean before", "after", "target", "elements moved");
  for (const balancer of balancers) {
    const job = spmd((comm) => {
      comm.collection([SIDE, SIDE], () => 0, { load: hill });
      return comm.nextPhase({ balancer });
    });
    const [{ meanLoad, heaviestBefore, heaviestAfter, moved }] = await simulate(job, {
      ranks: RANKS,
    });
    printRow(
      balancer,
      (heaviestBefore / meanLoad).toFixed(2),
      (heaviestAfter / meanLoad).toFixed(3),
      verdict(TARGET_IMBALANCE, heaviestAfter <= TARGET_IMBALANCE * meanLoad),
      `${moved} of ${SIDE * SIDE}`,
    );
  }
}

if (options.only !== "simulated") onThreads();
if (!options.only) console.log();
if (options.only !== "threads") await simulated();
