// Prints a line for each fault, and then how many runs it made.
// Usage: rankflow run suite.ts elements FOLDER | misuse | schedules | launched
import assert from "node:assert/strict";
import type { Job } from "rankflow";
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { elements, restoring, saving } from "./elements.js";
import { misuse } from "./misuse.js";
import { traffic } from "./traffic.js";

type Runner = <A>(job: Job<A>) => Promise<A>;

const SCHEDULES = 120;
let runs = 0;

async function attempt(name: string, check: () => Promise<unknown>): Promise<void> {
  runs++;
  await check().catch((error: Error) => console.log(`${name}: ${error.message}`));
}

/** A real clock sees which elements are slow, and the next phase has them apart. */
const measured = spmd(async (comm) => {
  const cells = comm.collection(4 * comm.size, () => 0);
  const work = (_: number, index: number): void => {
    for (const end = performance.now() + (index < 4 ? 40 : 0); performance.now() < end;);
  };
  if (comm.rank === 0) cells.asyncBroadcast(work);
  const { heaviestBefore, moved } = await comm.nextPhase();
  assert.ok(heaviestBefore >= 0.16 && moved > 0);
  assert.ok([...cells.localItems()].filter(([index]) => index < 4).length < 4);
  assert.equal((await comm.nextPhase()).heaviestBefore, 0);
});

async function everyCase(way: string, runner: Runner): Promise<void> {
  const cases = { ...elements, "traffic 1": traffic(1), "traffic 2": traffic(2) };
  for (const [name, job] of Object.entries<Job<unknown>>(cases)) {
    await attempt(`${name} (${way})`, () => runner(job));
  }
}

const parts: Record<string, () => Promise<void>> = {
  async elements() {
    await everyCase("one rank", (job) => run(job, { ranks: 1, bufferBytes: 256 }));
    await everyCase("threads", (job) => run(job, { ranks: 3, bufferBytes: 1024 }));
    await everyCase("simulated", (job) => simulate(job, { ranks: 5, seed: 1, optimize: false }));
    await attempt("a class in a checkpoint", async () => {
      await run(saving(process.argv[3]), { ranks: 3 });
      await run(restoring(process.argv[3]), { ranks: 2 });
    });
    await attempt("measured loads", () => run(measured, { ranks: 2 }));
  },
  async launched() {
    await everyCase("launched", (job) => run(job, { bufferBytes: 1024 }));
    await attempt("measured loads", () => run(measured));
  },
  async misuse() {
    for (const [name, [job, code, message]] of Object.entries(misuse)) {
      await attempt(name, () => assert.rejects(simulate(job, { ranks: 3 }), { code, message }));
    }
  },
  async schedules() {
    let messages = 0;
    for (let seed = 0; seed < SCHEDULES; seed++) {
      const options = { ranks: 2 + (seed % 4), seed, bufferBytes: seed % 3 ? 1024 : 64 };
      await attempt(`seed ${seed}`, async () => {
        for (const count of await simulate(traffic(seed), options)) messages += count;
      });
    }
    console.log(`${messages} messages`);
  },
};
await parts[process.argv[2]]();
console.log(`${runs} runs`);
