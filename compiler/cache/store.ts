// The cache mirrors the source tree and links to its node_modules folders, so that Node loads it
// with no hook, on any thread, and finds the packages that the sources would.
import { readdirSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { ts } from "ts-morph";
import { CompileError } from "../diagnostic.js";
import { digest } from "../digest.js";
import { facadeOf } from "../emit/facades.js";
import { addJson, addModule, type Files, isJson, type Layout } from "../emit/files.js";
import { writeFiles } from "../emit/write-files.js";
import { examine } from "../examine.js";
import { configFor, foldersAbove, slashed } from "../project/config.js";
import { formatsOf } from "../project/formats.js";
import { Inputs } from "../project/inputs.js";
import { Project } from "../project/project.js";
import { cacheFolder, installation, manifestPath } from "./location.js";
import type { CacheManifest } from "./lookup.js";

const KEPT_MS = 30 * 24 * 3600 * 1000;

/** A source under node_modules must not be written through the link of that name. */
const mirrored = (root: string, path: string): string =>
  join(
    root,
    ...slashed(path)
      .replace(":", "")
      .split("/")
      .map((name) => (name === "node_modules" ? "node_modules_" : name)),
  );

function linkPackages(inputs: Inputs, root: string, sources: readonly ts.SourceFile[]): void {
  for (const folder of new Set(sources.flatMap((file) => [...foldersAbove(file.fileName)]))) {
    const packages = join(folder, "node_modules");
    if (!inputs.directoryExists(packages)) continue;
    const link = join(mirrored(root, folder), "node_modules");
    try {
      symlinkSync(packages, link, "junction");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    inputs.note(link);
  }
}

/** Removes what has not been compiled for a long time. */
function prune(): void {
  for (const folder of ["trees", "scripts"].map((name) => join(cacheFolder(), name))) {
    for (const path of readdirSync(folder).map((name) => join(folder, name))) {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats && Date.now() - stats.mtimeMs > KEPT_MS)
        rmSync(path, { recursive: true, force: true });
    }
  }
}

const stored = new WeakMap<Project, Set<ts.SourceFile>>();

/**
 * Compiles `sources`, which must include all that they import, and throws `CompileError`. Under a
 * bundler, which reports on each module as it comes to it, one that is at fault is only left out.
 */
export function storeModules(
  project: Project,
  sources: readonly ts.SourceFile[],
  caller: "command" | "bundler",
): { layout: Layout; files: Files } {
  const formatOf = formatsOf(project, sources, caller === "command" ? "run" : "bundle");
  const done = stored.get(project) ?? new Set();
  const fresh = sources.filter((file) => !done.has(file));
  const { modules, diagnostics } = examine(project, fresh, formatOf);
  if (diagnostics.length > 0 && caller === "command") throw new CompileError(diagnostics);
  const home = project.config.path ?? project.packages.of(sources[0].fileName).folder;
  const root = join(cacheFolder(), "trees", digest(home, installation, caller));
  const extensionOf = (file: ts.SourceFile): string => (formatOf(file) === "esm" ? ".mjs" : ".cjs");
  const files: Files = new Map();
  const placeOfFacade = (specifier: string, { fileName }: ts.SourceFile): string | undefined => {
    const path = join(dirname(mirrored(root, fileName)), `${digest(specifier)}.facade.mjs`);
    const text = files.get(path) ?? facadeOf(specifier, fileName);
    return text && files.set(path, text) && path;
  };
  const layout: Layout = {
    formatOf,
    outputOf: (file) => mirrored(root, file.fileName) + (isJson(file) ? "" : extensionOf(file)),
    isStandIn: true,
    placeOfFacade: caller === "command" ? placeOfFacade : undefined,
  };
  const isSound = (file: ts.SourceFile): boolean =>
    !diagnostics.some(({ location }) => location?.file === file.fileName);
  for (const file of fresh.filter(isJson).filter(isSound)) addJson(files, layout, file);
  for (const lifted of modules)
    if (lifted.diagnostics.length === 0) addModule(files, layout, lifted);
  writeFiles(files);
  linkPackages(project.inputs, root, fresh);
  utimesSync(root, new Date(), new Date());
  stored.set(project, new Set([...done, ...fresh]));
  return { layout, files };
}

/** Leaves out what only a new version of a package can change, which its package.json shows. */
function isWorthChecking(path: string, stamp: string): boolean {
  const [, name, rest] = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)(.*)/.exec(slashed(path)) ?? [];
  if (name === undefined) return true;
  // TypeScript looks for a package named after each of Node's modules, which Node would ignore.
  if (isBuiltin(name.replace(/^@types\/|(\.d)?\.[jt]sx?$/g, ""))) return false;
  if (rest === "" || rest === "/package.json") return true;
  return (
    name !== "@types/node" &&
    name !== "undici-types" &&
    !(stamp === "" && /(?<!\.d)\.tsx?$/.test(rest))
  );
}

export function compileScript(script: string): string {
  const inputs = new Inputs();
  inputs.note(fileURLToPath(import.meta.url));
  const project = new Project(inputs, configFor(inputs, script), [script]);
  const entry = project.program.getSourceFile(slashed(script))!;
  const { layout, files } = storeModules(project, [...project.reachedFrom([entry])], "command");
  // By what was written and not by what is there now, which another process may have replaced.
  for (const [path, text] of files)
    if (!path.endsWith(".map")) inputs.stamps[path] = `#${digest(text)}`;
  const stamps = Object.entries(inputs.stamps).filter(([path, stamp]) =>
    isWorthChecking(path, stamp),
  );
  const manifest: CacheManifest = {
    output: layout.outputOf(entry),
    stamps: Object.fromEntries(stamps),
  };
  writeFiles(new Map([[manifestPath(script), JSON.stringify(manifest)]]));
  prune();
  return manifest.output;
}
