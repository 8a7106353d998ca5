// Specifiers as TypeScript lets people write them, turned into ones that Node can load.
import { createRequire, isBuiltin } from "node:module";
import { dirname, join, relative } from "node:path";
import type { ts } from "ts-morph";
import { foldersAbove, slashed } from "../project/config.js";
import type { Format } from "../project/formats.js";
import { readPackage } from "../project/packages.js";
import type { Project } from "../project/project.js";

const packageNameOf = (specifier: string): string =>
  specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");

export function relativeSpecifier(from: string, to: string, format: Format): string {
  const path = slashed(relative(dirname(from), to));
  const escaped = format === "esm" ? path.replace(/[%#?]/g, encodeURIComponent) : path;
  return escaped.startsWith("../") ? escaped : `./${escaped}`;
}

/** `fp-ts/Option` is a folder, which `require` looks into and `import` does not. */
export function exactPackageSpecifier(
  project: Project,
  from: ts.SourceFile,
  specifier: string,
): string {
  const name = packageNameOf(specifier);
  if (name === specifier || isBuiltin(specifier) || /^[.#/]|:/.test(specifier)) return specifier;
  const folder = [...foldersAbove(from.fileName)]
    .map((above) => join(above, "node_modules", name))
    .find(project.inputs.directoryExists);
  const installed = folder === undefined ? undefined : readPackage(project.inputs, folder);
  if (!installed || installed.exports !== undefined) return specifier;
  try {
    const { resolve } = createRequire(from.fileName);
    return `${name}/${slashed(relative(dirname(resolve(`${name}/package.json`)), resolve(specifier)))}`;
  } catch {
    // It may name types alone. If it names nothing, Node says so when the module is loaded.
    return specifier;
  }
}

/** Whether Node would look for the specifier in node_modules, and find it there if anywhere. */
export function namesPackage(project: Project, from: ts.SourceFile, specifier: string): boolean {
  const name = packageNameOf(specifier);
  if (/^[.#/]/.test(specifier)) return false;
  const own = project.packages.of(from.fileName);
  if (own.name === name && own.exports !== undefined) return false;
  const code = isBuiltin(specifier) ? undefined : project.resolve(specifier, from, "code");
  return !code || code.isExternalLibraryImport === true;
}
