// The warm path of `rankflow run`. Nothing here may import TypeScript.
import { readFileSync } from "node:fs";
import { areCurrent, type Stamps } from "../project/inputs.js";
import { manifestPath } from "./location.js";

export interface CacheManifest {
  readonly output: string;
  /** Of the sources, types, options and compiler that went in, and of the files that came out. */
  readonly stamps: Stamps;
}

export const isTypeScript = (path: string): boolean => /\.[cm]?tsx?$/.test(path);

function lookUp(script: string): string | undefined {
  const path = manifestPath(script);
  try {
    const { output, stamps } = JSON.parse(readFileSync(path, "utf8")) as CacheManifest;
    return areCurrent(stamps) ? output : undefined;
  } catch {
    // A missing or damaged manifest is only a miss.
    return undefined;
  }
}

/** The JavaScript file to run for a TypeScript file, given by its real path. Throws `CompileError`. */
export async function compiledScript(script: string): Promise<string> {
  return lookUp(script) ?? (await import("./store.js")).compileScript(script);
}
