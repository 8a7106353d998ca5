// Preloaded into the processes of a job, so that a test can tell whether any is left.
process.getBuiltinModule("node:fs").appendFileSync(process.env.PIDS_FILE, `${process.pid}\n`);
