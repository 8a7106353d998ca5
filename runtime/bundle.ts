// Loads a bundle of ours from the bytecode that an earlier process kept. Most of the tracer runs
// once or twice, so V8 takes as long to compile it as to run it, and Node 20 has no cache for that.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { randomId } from "./owner-mark.js";

export interface Bundle<Exports> {
  readonly exports: Exports;
  /** Best called last, because only the functions that have run have bytecode. Never throws. */
  keep(): void;
}

function stored(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** V8 checks little more than its length, so it gets its name only once all of it is on the disk. */
function store(path: string, bytecode: Buffer): void {
  const draft = `${path}.${randomId()}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(draft, bytecode, { flush: true });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

/**
 * The file is one function of `module` and `require`, which gives only Node's own modules.
 * `bytecodePath` has to differ for each text of it. V8 passes over what another version of it made.
 */
export function loadBundle<Exports>(url: URL, bytecodePath: string | undefined): Bundle<Exports> {
  const { Script } = process.getBuiltinModule("node:vm");
  const cachedData = bytecodePath === undefined ? undefined : stored(bytecodePath);
  const script = new Script(readFileSync(url, "utf8"), { filename: url.href, cachedData });
  const module = { exports: {} as Exports };
  script.runInThisContext()(module, process.getBuiltinModule);
  let wanting = script.cachedDataRejected === false ? undefined : bytecodePath;
  return {
    exports: module.exports,
    keep() {
      try {
        if (wanting !== undefined) store(wanting, script.createCachedData());
      } catch {
        // The next process compiles the source too.
      }
      wanting = undefined;
    },
  };
}
