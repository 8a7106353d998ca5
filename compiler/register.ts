// `node --import rankflow/register app.ts`
import { createRequire, register } from "node:module";
import { isMainThread } from "node:worker_threads";

// Ranks inherit the flag, but only ever load compiled code.
if (isMainThread) {
  // Under MPI this returns only on rank 0, so that no other compiles.
  createRequire(import.meta.url)("rankflow/internal/v1");
  process.setSourceMapsEnabled(true);
  register("./register-hooks.js", import.meta.url);
}
