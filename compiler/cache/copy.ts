// A compiled script, taken from one machine's cache to another's, so that only one has to compile.
import { existsSync, lstatSync, mkdirSync, readFileSync, readlinkSync, symlinkSync } from "node:fs";
import { dirname, sep } from "node:path";
import { writeFiles } from "../emit/write-files.js";
import { cacheFolder, manifestPath } from "./location.js";
import type { CacheManifest } from "./lookup.js";

export interface CacheCopy {
  readonly folder: string;
  readonly files: ReadonlyArray<readonly [path: string, text: string]>;
  readonly links: ReadonlyArray<readonly [path: string, target: string]>;
}

/** After `compiledScript`. */
export function copyOfScript(script: string): CacheCopy {
  const folder = cacheFolder();
  const { stamps } = JSON.parse(readFileSync(manifestPath(script), "utf8")) as CacheManifest;
  const paths = Object.keys(stamps).filter((path) => path.startsWith(`${folder}${sep}trees${sep}`));
  const isLink = (path: string): boolean => lstatSync(path).isSymbolicLink();
  return {
    folder,
    files: paths
      .filter((path) => !isLink(path))
      .flatMap((path) => (existsSync(`${path}.map`) ? [path, `${path}.map`] : [path]))
      .map((path) => [path, readFileSync(path, "utf8")]),
    links: paths.filter(isLink).map((path) => [path, readlinkSync(path)]),
  };
}

/** Changes nothing where the two machines share the cache. */
export function storeCopy({ folder, files, links }: CacheCopy): void {
  if (cacheFolder() !== folder) throw new Error(`its cache is ${cacheFolder()}, not ${folder}`);
  writeFiles(new Map(files));
  for (const [path, target] of links) {
    mkdirSync(dirname(path), { recursive: true });
    try {
      symlinkSync(target, path, "junction");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
  }
}
