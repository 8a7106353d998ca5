// The code that handlers import, as it lies on disk. The project's files are followed one by one,
// and a package counts whole, with the packages that it depends on.
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { digest } from "./digest.js";

/** It finds too much, as in comments, which can only cause a needless computation. */
const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*(["'`])([^"'`\n]+)\1/g;
const CODE = /\.([cm]?[jt]s|json|wasm|node)$/;
const TYPES = /\.d\.[cm]?ts$/;

export const specifiersIn = (text: string): string[] =>
  Array.from(text.matchAll(SPECIFIER), (match) => match[2]);

function fileFor(specifier: string, importer: string): string | undefined {
  try {
    if (/^(\.|file:)/.test(specifier)) {
      const path = fileURLToPath(new URL(specifier, pathToFileURL(importer)));
      if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
    }
    return createRequire(importer).resolve(specifier);
  } catch {
    return undefined;
  }
}

function packageFolder(name: string, from: string): string | undefined {
  const folder = join(from, "node_modules", name);
  if (existsSync(folder)) return realpathSync(folder);
  return dirname(from) === from ? undefined : packageFolder(name, dirname(from));
}

function codeUnder(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== "node_modules" && !name.startsWith("."))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return codeUnder(path);
      return entry.isFile() && CODE.test(path) && !TYPES.test(path) ? [path] : [];
    });
}

interface Package {
  readonly digest: string;
  readonly dependencies: readonly string[];
}

function readPackage(name: string, folder: string): Package {
  const path = join(folder, "package.json");
  const manifest = (existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {}) as Record<
    string,
    object | undefined
  >;
  // Of rankflow, handlers get only a few small functions and none of its compiler.
  if (name === "rankflow") return { digest: digest(String(manifest.version)), dependencies: [] };
  const { dependencies, optionalDependencies, peerDependencies } = manifest;
  return {
    digest: digest(
      codeUnder(folder)
        .map((file) => digest(readFileSync(file)))
        .join(),
    ),
    dependencies: Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }),
  };
}

// A process keeps the code that it has loaded, so the first reading is the nearest to that.
const packages = new Map<string, Package>();
const texts = new Map<string, string>();

/** All that some imports lead to. */
export class Modules {
  /** The texts of the project's own files, by path. */
  readonly files = new Map<string, string>();
  /** Digests by name. Two copies of a package share an entry. */
  readonly packages = new Map<string, string>();
  private readonly folders = new Set<string>();

  addImport(specifier: string, importer: string): void {
    if (isBuiltin(specifier)) return;
    const isBare = !/^(\.|#|file:)/.test(specifier) && !isAbsolute(specifier);
    const name = isBare ? /^(@[^/]*\/)?[^/]*/.exec(specifier)![0] : undefined;
    if (name && this.addPackage(name, dirname(importer))) return;
    const path = fileFor(specifier, importer);
    if (path && name === "rankflow") return;
    if (path) this.addFile(path);
  }

  addFile(path: string): void {
    if (this.files.has(path)) return;
    if (!texts.has(path)) texts.set(path, readFileSync(path, "latin1"));
    const text = texts.get(path)!;
    this.files.set(path, text);
    for (const specifier of specifiersIn(Buffer.from(text, "latin1").toString()))
      this.addImport(specifier, path);
  }

  private addPackage(name: string, from: string): boolean {
    const folder = packageFolder(name, from);
    if (folder === undefined) return false;
    if (this.folders.has(folder)) return true;
    this.folders.add(folder);
    if (!packages.has(folder)) packages.set(folder, readPackage(name, folder));
    const found = packages.get(folder)!;
    this.packages.set(name, (this.packages.get(name) ?? "") + found.digest);
    for (const dependency of found.dependencies) this.addPackage(dependency, folder);
    return true;
  }
}
