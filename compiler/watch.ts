import { type FSWatcher, readdirSync, watch } from "node:fs";
import { dirname, join } from "node:path";
import { build, type CompileOptions, type CompileResult, isInside } from "./build.js";
import { areCurrent, Inputs } from "./project/inputs.js";

/** Lets an editor finish saving. */
const SETTLE_MS = 50;

function subfolders(top: string, isWanted: (path: string) => boolean): string[] {
  const children = readdirSync(top, { withFileTypes: true })
    .filter((child) => child.isDirectory() && !child.name.startsWith("."))
    .map((child) => join(top, child.name));
  return [top, ...children.filter(isWanted).flatMap((child) => subfolders(child, isWanted))];
}

/** Builds now, and again whenever something that the build read has changed or a source has appeared. */
export function watchBuild(options: CompileOptions, report: (result: CompileResult) => void): void {
  const watchers = new Map<string, FSWatcher>();
  let inputs = new Inputs();
  let outDirs: readonly string[] = [];
  let mayHaveNewSource = true;
  let timer: NodeJS.Timeout | undefined;

  const isWatched = (path: string): boolean =>
    !/[\\/]node_modules([\\/]|$)/.test(path) &&
    !outDirs.some((folder) => isInside(path, folder) && !isInside(process.cwd(), folder));

  function onEvent(folder: string, name: string | null): void {
    const path = join(folder, name ?? "");
    if (!isWatched(path)) return;
    const isSourceOrFolder =
      /(?<!\.d)\.[cm]?tsx?$/.test(path) ||
      (!name?.startsWith(".") && new Inputs().directoryExists(path));
    mayHaveNewSource ||= isSourceOrFolder && !inputs.stamps[path];
    clearTimeout(timer);
    timer = setTimeout(rebuild, SETTLE_MS);
  }

  function rebuild(): void {
    if (!mayHaveNewSource && areCurrent(inputs.stamps)) return;
    mayHaveNewSource = false;
    inputs = new Inputs();
    const result = build(inputs, options);
    outDirs = result.outDirs;
    const files = Object.keys(inputs.stamps).filter(
      (path) => inputs.fileExists(path) && isWatched(path),
    );
    const tops = files.filter((path) => /tsconfig[^\\/]*\.json$/.test(path)).map(dirname);
    const folders = [
      ...files.map(dirname),
      ...(tops.length > 0 ? tops : [process.cwd()]).flatMap((top) => subfolders(top, isWatched)),
    ];
    for (const watcher of watchers.values()) watcher.close();
    watchers.clear();
    for (const folder of new Set(folders))
      watchers.set(
        folder,
        watch(folder, (_event, name) => onEvent(folder, name)),
      );
    report(result);
    // Catches an edit that was made during the build, when nothing was listening.
    timer = setTimeout(rebuild, SETTLE_MS);
  }

  rebuild();
}
