import { accessSync, constants, lstatSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { configError } from "../diagnostic.js";
import { digest } from "../digest.js";

function isUsable(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

let chosen: string | undefined;

function choose(): string {
  const { RANKFLOW_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const remedy = "Set RANKFLOW_CACHE to a folder that you can write to.";
  if (RANKFLOW_CACHE) {
    if (isUsable(RANKFLOW_CACHE)) return resolve(RANKFLOW_CACHE);
    throw configError(`Cannot write to the cache in ${RANKFLOW_CACHE}`, remedy);
  }
  const base = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, ".cache"));
  if (base && isUsable(join(base, "rankflow"))) return resolve(base, "rankflow");
  // What is in the cache gets run, so in a shared place it has to be our own.
  const uid = process.getuid?.() ?? 0;
  const spare = join(process.getBuiltinModule("node:os").tmpdir(), `rankflow-${uid}`);
  if (isUsable(spare) && lstatSync(spare).uid === uid) return spare;
  throw configError("There is nowhere to keep compiled code", remedy);
}

export const cacheFolder = (): string => (chosen ??= choose());

/** Each installation of rankflow has entries of its own. */
export const installation = new URL(".", import.meta.url).href;

export const manifestPath = (script: string): string =>
  join(cacheFolder(), "scripts", `${digest(script, installation)}.json`);

/** For the runtime's own bytecode. Undefined where there is no cache, which a built script does not need. */
export function bytecodeFolder(): string | undefined {
  try {
    return join(cacheFolder(), "scripts");
  } catch {
    return undefined;
  }
}
