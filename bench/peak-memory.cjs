// Preloaded into each measured process: reports its peak resident size, in kB, on descriptor 3.
const { isMainThread } = process.getBuiltinModule("node:worker_threads");

if (isMainThread) {
  const { writeSync } = process.getBuiltinModule("node:fs");
  process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS)));
}
