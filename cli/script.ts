// Runs the user's script in this process, as `node` would.
import { realpathSync, statSync, writeSync } from "node:fs";
import { runMain } from "node:module";
import { compiledScript, isTypeScript } from "../compiler/cache/lookup.js";
import { mapStack } from "../runtime/shipping/stack.js";
import { UsageError } from "./flags.js";
import { clearProgress } from "./progress.js";

function describe(error: unknown): string {
  // By name, because the script may have loaded another copy of rankflow than the command's.
  if (error instanceof Error && error.name === "RunError") {
    return `error ${(error as Error & { code: string }).code}: ${error.message}`;
  }
  const { inspect } = process.getBuiltinModule("node:util");
  return error instanceof Error ? mapStack(inspect(error)) : `Uncaught ${inspect(error)}`;
}

function reportUncaught(error: unknown, excuses: (error: unknown) => boolean): void {
  // A script that listens for itself has taken the matter over.
  if (process.listenerCount("uncaughtException") > 1) return;
  // Whoever was reading the output, `head` perhaps, has had enough.
  const { code, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (code === "EPIPE" && syscall === "write" && process.stdout.errored === error)
    process.exit(141);
  if (excuses(error)) process.exit(0);
  clearProgress();
  writeSync(2, `${describe(error)}\n`);
  process.exit(1);
}

interface Hooks {
  /** May deal with an uncaught error, which then ends the script without failing it. */
  readonly excuses?: (error: unknown) => boolean;
  /** Gets the script's real path once it is compiled. */
  readonly beforeStart?: (script: string) => Promise<void> | void;
}

export async function startScript(
  [file, ...args]: readonly string[],
  { excuses = () => false, beforeStart }: Hooks = {},
): Promise<void> {
  if (file === undefined) throw new UsageError("Name the file to run.");
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`There is no file ${file}.`);
  if (!/(?<!\.d)\.([cm]?[jt]s|tsx)$/.test(file))
    throw new UsageError(`${file} is neither a TypeScript nor a JavaScript program.`);
  const script = realpathSync(file);
  const compiled = isTypeScript(script) ? await compiledScript(script) : script;
  process.argv = [process.argv[0], script, ...args];
  process.on("uncaughtException", (error) => reportUncaught(error, excuses));
  await beforeStart?.(script);
  // From a fresh turn, so that what a CommonJS script throws is uncaught and not a rejection of ours.
  setImmediate(() => runMain(compiled));
}
