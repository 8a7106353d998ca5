// Preloaded into every rank. KILL_AT is JSON: which rank dies, how, and before which of its calls to
// the file system. Without `at`, each rank only reports how many calls it made.
const fs = process.getBuiltinModule("node:fs");
const { syncBuiltinESMExports } = process.getBuiltinModule("node:module");
const { isMainThread } = process.getBuiltinModule("node:worker_threads");

const { leader, victim, calls, at, folder } = JSON.parse(process.env.KILL_AT);
const mpiRank = process.env.OMPI_COMM_WORLD_RANK ?? process.env.PMI_RANK;
const isLeader = mpiRank === undefined ? isMainThread : mpiRank === "0";
const kinds = {
  steps: ["renameSync", "mkdirSync", "mkdtempSync", "rmSync", "fsyncSync", "chmodSync"],
  transfers: ["readSync", "writeSync"],
};
const { openSync, writeSync, writeFileSync } = fs;

if (mpiRank === undefined || isMainThread) {
  const tallies = at === undefined && openSync(`${folder}/calls-${isLeader}`, "w");
  let count = 0;
  for (const [kind, names] of Object.entries(kinds)) {
    for (const name of names) {
      const original = fs[name];
      fs[name] = (...args) => {
        if (tallies) writeSync(tallies, kind[0]);
        else if (
          isLeader === leader &&
          kind === calls &&
          count++ === at &&
          !fs.existsSync(`${folder}/killed`)
        ) {
          writeFileSync(`${folder}/killed`, "");
          if (victim === "thread") process.exit(9);
          process.kill(process.pid, "SIGKILL");
        }
        return original(...args);
      };
    }
  }
  syncBuiltinESMExports();
}
