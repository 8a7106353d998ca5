// Lays compiled modules out as files that Node runs with no loader.
import { basename, dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { ts } from "ts-morph";
import type { LiftedModule } from "../lift/module.js";
import type { Format } from "../project/formats.js";
import type { Project } from "../project/project.js";
import { isRelative } from "../project/specifiers.js";
import { emitModule } from "./module.js";
import { exactPackageSpecifier, namesPackage, relativeSpecifier } from "./node-specifiers.js";
import type { Target } from "./target.js";
import type { JavaScript } from "./transpile.js";

/** Contents by path. */
export type Files = Map<string, string>;

export interface Layout {
  readonly formatOf: (file: ts.SourceFile) => Format;
  readonly outputOf: (file: ts.SourceFile) => string;
  /** The output stands in for the source: it takes the source's place and names other files by theirs. */
  readonly isStandIn: boolean;
  /** Gives the place of a module to import in place of a package, if it has one. */
  readonly placeOfFacade?: (specifier: string, file: ts.SourceFile) => string | undefined;
  /** Called for each JavaScript file outside the program that a build's output imports. Gives its place. */
  readonly placeOfScript?: (path: string) => string;
}

export const isJson = (file: ts.SourceFile): boolean => file.fileName.endsWith(".json");

export const tablePathOf = (output: string): string =>
  output.replace(/\.([cm]?js)$/, ".rankflow.$1");

export function specifierIn(
  project: Project,
  layout: Layout,
  file: ts.SourceFile,
): Target["specifierFor"] {
  const format = layout.formatOf(file);
  const output = layout.outputOf(file);
  return (specifier, source) => {
    const isPackage = namesPackage(project, file, specifier);
    const isPublished =
      isPackage &&
      !layout.isStandIn &&
      source &&
      project.packages.of(source.fileName).name !== project.packages.of(file.fileName).name;
    if (source && !isPublished) {
      const suffix = isJson(source) && format === "esm" ? ".mjs" : "";
      return relativeSpecifier(output, layout.outputOf(source) + suffix, format);
    }
    if (isPackage) {
      if (format !== "esm") return specifier;
      const exact = exactPackageSpecifier(project, file, specifier);
      const facade = layout.placeOfFacade?.(exact, file);
      return facade ? relativeSpecifier(output, facade, format) : exact;
    }
    const resolved = project.resolve(specifier, file, "code")?.resolvedFileName;
    const path =
      resolved ?? (isRelative(specifier) ? resolve(dirname(file.fileName), specifier) : undefined);
    if (path === undefined) return specifier;
    if (layout.isStandIn) return format === "esm" ? pathToFileURL(path).href : path;
    const isOwnPackage =
      specifier.startsWith("#") ||
      specifier.split("/")[0] === project.packages.of(file.fileName).name?.split("/")[0];
    return isOwnPackage || !resolved
      ? specifier
      : relativeSpecifier(output, layout.placeOfScript!(resolved), format);
  };
}

/** Makes a module's idea of where it is that of `path`, which is an expression for a URL or a path. */
function placeAt(
  { text }: ts.SourceFile,
  format: Format,
  path: string,
  isStandIn: boolean,
): string {
  if (format === "cjs") {
    if (!/\b__(dir|file)name\b/.test(text) || /\b(const|let|var) __(dir|file)name\b/.test(text))
      return "";
    return `__filename = ${path}; __dirname = require("node:path").dirname(__filename);`;
  }
  if (!text.includes("import.meta")) return "";
  const builtIn = (name: string): string => `globalThis.process.getBuiltinModule("node:${name}")`;
  return (
    `import.meta.url = ${path}; import.meta.filename = ${builtIn("url")}.fileURLToPath(import.meta.url);` +
    `import.meta.dirname = ${builtIn("path")}.dirname(import.meta.filename);` +
    (isStandIn
      ? `import.meta.resolve = ((resolve) => (name) => resolve(${besideModule}(name)))(import.meta.resolve);`
      : "")
  );
}

const besideModule = String.raw`((name) => /^\.\.?\//.test(name) ? new globalThis.URL(name, import.meta.url).href : name)`;

function targetFor(project: Project, layout: Layout, file: ts.SourceFile): Target {
  const format = layout.formatOf(file);
  const output = layout.outputOf(file);
  const common = {
    format,
    tableSpecifier: relativeSpecifier(output, tablePathOf(output), format),
    specifierFor: specifierIn(project, layout, file),
  };
  if (!layout.isStandIn) {
    const own = JSON.stringify(relativeSpecifier(output, output, format));
    const path =
      format === "esm"
        ? `new globalThis.URL(${own}, import.meta.url).href`
        : `require.resolve(${own})`;
    return { ...common, tablePrologue: placeAt(file, format, path, false) };
  }
  const url = JSON.stringify(pathToFileURL(file.fileName).href);
  const prologue = placeAt(
    file,
    format,
    format === "esm" ? url : JSON.stringify(file.fileName),
    true,
  );
  const beside =
    format === "esm"
      ? besideModule.replace("import.meta.url", () => url)
      : String.raw`((name) => /^\.\.?\//.test(name) ? require("node:path").resolve(${JSON.stringify(dirname(file.fileName))}, name) : name)`;
  return {
    ...common,
    modulePrologue: prologue,
    tablePrologue: prologue,
    aroundComputed: [`${beside}(`, ")"],
  };
}

function addScript(
  files: Files,
  path: string,
  { code, mappings }: JavaScript,
  source: ts.SourceFile,
): void {
  const sources = [relativeSpecifier(path, source.fileName, "esm")];
  const map = {
    version: 3,
    file: basename(path),
    sources,
    sourcesContent: [source.text],
    names: [],
    mappings,
  };
  files.set(path, `${code}//# sourceMappingURL=${encodeURIComponent(basename(path))}.map\n`);
  files.set(`${path}.map`, JSON.stringify(map));
}

/** The JSON itself, and a module that gives it with no import attribute and with named exports. */
export function addJson(files: Files, layout: Layout, file: ts.SourceFile): void {
  const output = layout.outputOf(file);
  const value: unknown = JSON.parse(file.text);
  const keys =
    typeof value === "object" && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  const names = keys.filter((key) => key !== "default" && /^[A-Za-z_$][\w$]*$/.test(key));
  files.set(output, file.text);
  files.set(
    `${output}.mjs`,
    `import json from ${JSON.stringify(relativeSpecifier(output, output, "esm"))} with { type: "json" };\n` +
      "export default json;\n" +
      `const { ${names.map((name, at) => `${name}: _${at}`).join(", ")} } = json ?? {};\n` +
      `export { ${names.map((name, at) => `_${at} as ${name}`).join(", ")} };\n`,
  );
}

export function addModule(files: Files, layout: Layout, lifted: LiftedModule): void {
  const { project, file } = lifted.lifting;
  const output = layout.outputOf(file);
  const { module, table } = emitModule(lifted, targetFor(project, layout, file));
  addScript(files, output, module, file);
  if (table) addScript(files, tablePathOf(output), table, file);
}
