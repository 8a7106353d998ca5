// Loads a bundle of ours from the bytecode that an earlier process kept. Most of the tracer runs
// once or twice, so V8 takes as long to compile it as to run it, and Node 20 has no cache for that.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Script } from "node:vm";
import { randomId } from "./owner-mark.js";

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
 * The file is one function of `module` and `require`, which gives only Node's own modules. It is
 * read at once, so that an upgrade during a long run cannot mix versions, and run when it is needed.
 */
export class Bundle<Exports> {
  private readonly source: Buffer;
  private module: { exports: Exports } | undefined;
  /** While its bytecode is yet to be kept. */
  private fresh: Script | undefined;

  /** `bytecodePath` has to differ for each text. V8 passes over what another version of it made. */
  constructor(
    private readonly url: URL,
    private readonly bytecodePath: string | undefined,
  ) {
    this.source = readFileSync(url);
  }

  get exports(): Exports {
    return (this.module ??= this.run()).exports;
  }

  /** Best called last, because only the functions that have run have bytecode. Never throws. */
  keep(): void {
    const { bytecodePath, fresh } = this;
    this.fresh = undefined;
    try {
      if (fresh && bytecodePath !== undefined) store(bytecodePath, fresh.createCachedData());
    } catch {
      // The next process compiles the source too.
    }
  }

  private run(): { exports: Exports } {
    const { bytecodePath, source, url } = this;
    const vm = process.getBuiltinModule("node:vm");
    const cachedData = bytecodePath === undefined ? undefined : stored(bytecodePath);
    const script = new vm.Script(source.toString(), { filename: url.href, cachedData });
    const module = { exports: {} as Exports };
    script.runInThisContext()(module, process.getBuiltinModule);
    if (script.cachedDataRejected !== false) this.fresh = script;
    return module;
  }
}
