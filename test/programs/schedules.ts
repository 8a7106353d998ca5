// Recursive sends under seeded schedules. Ranks report to a ledger outside the run, which knows
// from a plain recursion how many messages each barrier and epoch covers.
// Usage: rankflow run schedules.ts SEEDS. It prints the first fault, or how many ends it checked.
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";

const PHASES = 2;
const scramble = (id: number): number => Math.imul(id ^ (id >>> 13), 0x5bd1e995) >>> 9;
/** Mostly chains, which keep few messages in flight and so are the hardest to see. */
const childrenOf = (id: number, depth: number): number[] =>
  depth === 0 ? [] : (id % 3 === 0 ? [1, 2] : [1]).map((branch) => scramble(3 * id + branch));
const sizeOf = (id: number, depth: number): number =>
  childrenOf(id, depth).reduce((sum, child) => sum + sizeOf(child, depth - 1), 1);

const tell = (event: string, scopes: string[], count = 0): void =>
  void (process as NodeJS.EventEmitter).emit(event, scopes, count);

const jobFor = (seed: number) =>
  spmd(async (comm) => {
    const phase = comm.perRank(0);
    const send = (id: number, depth: number, sentIn: number, scopes: string[]): void =>
      comm.async(id % comm.size, () => {
        if (phase.local !== sentIn) throw new Error(`phase ${sentIn} ran in phase ${phase.local}`);
        tell("handled", scopes);
        for (const child of childrenOf(id, depth)) send(child, depth - 1, sentIn, scopes);
      });
    let trees = seed * 1000 + comm.rank * 50;
    const plant = (...scopes: string[]): void => {
      const id = scramble(++trees);
      tell("planted", scopes, sizeOf(id, 4));
      send(id, 4, phase.local, scopes);
    };
    const ended = (scope: string) => (): void => tell("ended", [scope]);

    for (; phase.local < PHASES; phase.local++) {
      const [barrier, outer, inner, all, allInner] = [
        "barrier",
        `epoch ${comm.rank}`,
        `inner epoch ${comm.rank}`,
        "collective epoch",
        "inner collective epoch",
      ].map((name) => `${name} of phase ${phase.local}`);
      const waits: Array<Promise<void>> = [];
      const isActive = comm.rank === (seed + phase.local) % comm.size;
      if (seed % 4 === 0 && isActive) {
        const nested = (): void => {
          plant(barrier, outer);
          waits.push(comm.epoch(() => plant(barrier, outer, inner)).then(ended(inner)));
        };
        waits.push(comm.epoch(nested).then(ended(outer)));
      }
      if (seed % 8 < 2) {
        const nested = (): void => {
          const start = (): void => (isActive ? plant(barrier, all, allInner) : undefined);
          waits.push(comm.collectiveEpoch(start).then(ended(allInner)));
          if (comm.rank === 0) plant(barrier, all);
        };
        waits.push(comm.collectiveEpoch(nested).then(ended(all)));
      }
      if (isActive) plant(barrier);
      await Promise.all(waits);
      await comm.barrier();
      ended(barrier)();
      // However many promises lie between a barrier and the code that follows it.
      for (let hops = 0; hops < 8; hops++) await Promise.resolve();
    }
  });

const outstanding = new Map<string, number>();
const over = new Set<string>();
let ends = 0;
const add = (scopes: string[], count: number): void => {
  for (const scope of scopes) {
    if (over.has(scope)) throw new Error(`the ${scope} ended early`);
    outstanding.set(scope, (outstanding.get(scope) ?? 0) + count);
  }
};
(process as NodeJS.EventEmitter)
  .on("planted", add)
  .on("handled", (scopes) => add(scopes, -1))
  .on("ended", ([scope]) => {
    if (outstanding.get(scope) !== 0) throw new Error(`the ${scope} ended early`);
    over.add(scope);
    ends++;
  });

for (let seed = 0; seed < Number(process.argv[2]); seed++) {
  outstanding.clear();
  over.clear();
  const options = { ranks: 2 + (seed % 3), seed, bufferBytes: seed % 5 === 0 ? 4096 : 64 };
  await simulate(jobFor(seed), options).catch((error: Error) => {
    console.log(`seed ${seed}: ${error.message.split("\n")[0]}`);
    process.exit();
  });
}
console.log(`${ends} ends`);
