import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The folder of public data sets that sits beside the checkout and is never committed. */
export const sharedData = fileURLToPath(new URL("../../../shared/data", import.meta.url));

/** `test`, or where something is missing a stand-in that says so. `.ci/run` allows no skip. */
export function needing(what, present, test) {
  if (present) return test;
  return (name) => {
    if (process.env.RANKFLOW_NO_SKIPS) throw new Error(`"${name}" needs ${what}`);
    console.log(`SKIPPED ${name}: needs ${what}`);
  };
}

export const withSharedData = (test) => needing("../shared/data", existsSync(sharedData), test);
