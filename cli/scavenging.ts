// V8 wakes helper threads for every collection of young objects. Where each core has a rank they
// only take turns from other ranks, and the thread that collects waits for them.

/** The last V8 that is known to let this flag change while it runs, and still accept kept bytecode. */
const LAST_V8 = 13;

const runs = new Set<object>();

const setFlag = (flag: string): void =>
  process.getBuiltinModule("node:v8").setFlagsFromString(flag);

const isOurChoice = (): boolean =>
  parseInt(process.versions.v8) <= LAST_V8 &&
  !process.execArgv.some((flag) => /parallel.scavenge|single.threaded|predictable/.test(flag));

/** Lets each thread collect by itself if these ranks fill the machine, until the result is called. */
export function scavengeAlone(ranksHere: number): (() => void) | undefined {
  const cores = process.getBuiltinModule("node:os").availableParallelism();
  if (ranksHere < cores || !isOurChoice()) return undefined;
  const run = {};
  if (runs.add(run).size === 1) setFlag("--no-parallel-scavenge");
  return () => {
    if (runs.delete(run) && runs.size === 0) setFlag("--parallel-scavenge");
  };
}
