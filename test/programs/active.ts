// The active layer's suite. It prints a line for each fault, and then how many runs it made.
// Usage: rankflow run active.ts right|misuse WAY…
// A way is `one`, `threads`, `simulated`, or `launched`: on whatever ranks the launcher provides.
import assert from "node:assert/strict";
import type { Job } from "rankflow";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";
import { collectives } from "./active/collectives.js";
import { indexed } from "./active/indexed.js";
import { keyed } from "./active/keyed.js";
import { messages, unawaited } from "./active/messages.js";
import { alone, needPeers } from "./active/misuse.js";
import { pipelines } from "./active/pipelines.js";

type Runner = <A>(job: Job<A>) => Promise<A>;

const ways: Record<string, Runner[]> = {
  one: [(job) => run(job, { ranks: 1, bufferBytes: 256 }), (job) => run(job, { ranks: 1 })],
  threads: [(job) => run(job, { ranks: 2, bufferBytes: 1024 }), (job) => run(job, { ranks: 3 })],
  simulated: [
    (job) => simulate(job, { ranks: 3, seed: 1, bufferBytes: 64 }),
    (job) => simulate(job, { ranks: 7, seed: 2 }),
    (job) => simulate(job, { ranks: 2, seed: 3, bufferBytes: 4096, optimize: false }),
  ],
  launched: [(job) => run(job, { bufferBytes: 1024 }), (job) => run(job)],
};

const [part, ...chosen] = process.argv.slice(2);
let runs = 0;

async function attempt(name: string, check: () => Promise<unknown>): Promise<void> {
  runs++;
  await check().catch((error: Error) => console.log(`${name}: ${error.message}`));
}

for (const way of chosen) {
  if (part === "misuse") {
    const cases = way === "one" ? alone : { ...alone, ...needPeers };
    for (const [name, [job, code, message]] of Object.entries(cases)) {
      const expected = { name: "RunError", code: new RegExp(`^${code}$`), message };
      await attempt(`${name} (${way})`, () => assert.rejects(ways[way][0](job), expected));
    }
    continue;
  }
  for (const [at, runner] of ways[way].entries()) {
    const cases = { ...messages, ...collectives, ...keyed, ...indexed, ...pipelines };
    for (const [name, job] of Object.entries<Job<unknown>>(cases)) {
      await attempt(`${name} (${way} ${at})`, () => runner(job));
    }
    await attempt(`messages in flight at the return (${way} ${at})`, async () => {
      const counts = await runner(unawaited);
      assert.deepEqual(counts, Array(counts.length).fill({ handled: counts.length ** 2 }));
    });
  }
}
console.log(`${runs} runs`);
