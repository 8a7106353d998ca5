// Sends far more than the budget, and prints what the ranks counted and how much memory it took.
// Usage: rankflow run floods.ts
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";
import { simulate } from "rankflow/testing";

const bufferBytes = 2 ** 20;
const MESSAGES = 6000;
const LENGTH = 2 ** 15;

const flood = (from: "body" | "handler") =>
  spmd(async (comm) => {
    const seen = comm.perRank({ handled: 0, memory: 0 });
    const receive = (at: number, payload: string): void => {
      if (at !== seen.local.handled++ || payload.length !== LENGTH) throw new Error("altered");
      if (at % 200 === 0) {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
        seen.local.memory = Math.max(seen.local.memory, process.memoryUsage.rss());
      }
    };
    const sendAll = (): void => {
      const to = (comm.rank + 1) % comm.size;
      const text = "x".repeat(LENGTH);
      for (let at = 0; at < MESSAGES; at++) comm.async(to, receive, at, text);
    };
    // Two handlers that flood each other can wait for neither.
    if (from === "handler") comm.async(comm.rank, sendAll);
    else if (comm.rank === 0) sendAll();
    await comm.barrier();
    return { ...seen.local, ...comm.localStats() };
  });

await run(
  spmd(() => {}),
  { ranks: 2 },
);
const before = process.memoryUsage.rss();
const results = {
  body: await run(flood("body"), { ranks: 2, bufferBytes }),
  handlers: await run(flood("handler"), { ranks: 2, bufferBytes }),
  simulated: await simulate(flood("body"), { ranks: 2, bufferBytes }),
};
const endless = spmd((comm) => {
  if (comm.rank === 0) for (;;) comm.async(1, (code) => process.exit(code), 7);
});
const lost = await run(endless, { ranks: 2, bufferBytes, retries: 0 }).catch(({ code }) => code);
console.log(JSON.stringify({ lost, before, bufferBytes, messages: MESSAGES, results }));
