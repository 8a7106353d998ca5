// `node --import rankflow/register app.ts`
import { register } from "node:module";
import { isMainThread } from "node:worker_threads";

// Ranks inherit the flag, but only ever load compiled code.
if (isMainThread) {
  process.setSourceMapsEnabled(true);
  register("./register-hooks.js", import.meta.url);
}
