// Compiles a whole project into a folder that plain `node` runs, and that can be moved or published.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { ts } from "ts-morph";
import { CompileError, configError, type Diagnostic, sortDiagnostics } from "./diagnostic.js";
import { declarationsOf } from "./emit/declarations.js";
import { addJson, addModule, type Files, isJson, type Layout, tablePathOf } from "./emit/files.js";
import { writeFiles } from "./emit/write-files.js";
import { examine } from "./examine.js";
import {
  type Config,
  configFor,
  defaultConfig,
  foldersAbove,
  readConfig,
  slashed,
} from "./project/config.js";
import { type Format, formatsOf } from "./project/formats.js";
import type { Inputs } from "./project/inputs.js";
import { Project } from "./project/project.js";

/** What to compile, and where to. */
export interface CompileOptions {
  /** A tsconfig.json or its folder. Default: the one in the working directory, else every .ts file there. */
  readonly project?: string;
  /** Compile only these files and what they import. */
  readonly files?: readonly string[];
  /** Default: the project's `outDir`, else `dist`. */
  readonly outDir?: string;
  /** Report, and write nothing. */
  readonly noEmit?: boolean;
}

/** What `compile` found and wrote. */
export interface CompileResult {
  /** If there are any, nothing was written. */
  readonly diagnostics: readonly Diagnostic[];
  /** The absolute path of each file of the output. */
  readonly files: readonly string[];
}

export const isInside = (path: string, folder: string): boolean => {
  const way = relative(folder, path);
  return !/^\.\.([\\/]|$)/.test(way) && !isAbsolute(way);
};

function rootFolder({ options, path }: Config, sources: readonly string[]): string {
  const declared = options.rootDir ?? (options.composite && path ? dirname(path) : undefined);
  const candidates = [...(declared ? [declared] : []), ...foldersAbove(sources[0])];
  return candidates.find((folder) => sources.every((source) => isInside(source, folder)))!;
}

class Builder {
  readonly files: Files = new Map();
  readonly diagnostics: Diagnostic[] = [];
  readonly outDirs: string[] = [];
  /** Where each source of the projects built so far went. */
  private readonly placed = new Map<string, { readonly output: string; readonly format: Format }>();
  private readonly begun = new Set<string | undefined>();

  constructor(
    private readonly inputs: Inputs,
    private readonly emits: boolean,
  ) {}

  build(config: Config, given?: readonly string[], chosenOutDir?: string): void {
    this.begun.add(config.path);
    for (const reference of config.references) {
      const referenced = readConfig(this.inputs, reference.path);
      if (!this.begun.has(referenced.path)) this.build(referenced);
    }
    const outDir = resolve(
      chosenOutDir ?? config.options.outDir ?? join(dirname(config.path ?? "./."), "dist"),
    );
    const isOutput = (path: string): boolean =>
      /\.d\.[cm]?ts$|\.[cm]?js$/.test(path) && isInside(path, outDir);
    const listed = config.files.filter((path) => !isOutput(path));
    const roots = given ?? listed;
    if (roots.length === 0 && config.references.length > 0) return;
    const project = new Project(this.inputs, { ...config, files: listed }, roots);
    const sources = project.sources().filter((file) => !this.placed.has(file.fileName));
    if (sources.length === 0) {
      const where = config.path ?? process.cwd();
      throw configError(
        `There is no TypeScript to compile in ${where}`,
        'Check "include" and "files" in tsconfig.json, or name the files.',
      );
    }
    this.outDirs.push(outDir);
    this.compile(project, sources, outDir);
  }

  private compile(project: Project, sources: readonly ts.SourceFile[], outDir: string): void {
    const root = rootFolder(
      project.config,
      sources.map((file) => file.fileName),
    );
    const formatOf = formatsOf(project, sources, "build");
    const moved = (path: string): string => join(outDir, relative(root, path));
    for (const file of sources) {
      const output = moved(file.fileName).replace(/\.([cm]?)[jt]sx?$/, ".$1js");
      this.placed.set(file.fileName, { output, format: formatOf(file) });
    }
    const { modules, diagnostics } = examine(project, sources, formatOf);
    this.diagnostics.push(...diagnostics);
    if (!this.emits || this.diagnostics.length > 0) return;

    const layout: Layout = {
      formatOf: (file) => this.placed.get(file.fileName)!.format,
      outputOf: (file) => this.placed.get(file.fileName)!.output,
      isStandIn: false,
      placeOfScript: (path) => (isInside(path, root) ? this.copyScript(path, moved) : path),
    };
    this.refuseClashes(sources, layout);
    for (const file of sources.filter(isJson)) addJson(this.files, layout, file);
    for (const lifted of modules) {
      const { file } = lifted.lifting;
      addModule(this.files, layout, lifted);
      const path = layout.outputOf(file).replace(/\.([cm]?)js$/, ".d.$1ts");
      const folder = project.config.options.declarationDir ?? outDir;
      this.files.set(join(folder, relative(outDir, path)), declarationsOf(project, layout, file));
    }
    const plain = sources.find((file) => layout.outputOf(file).endsWith(".js"));
    if (plain) this.declareFormat(project, outDir, formatOf(plain));
  }

  private refuseClashes(sources: readonly ts.SourceFile[], layout: Layout): void {
    const owners = new Map(
      sources.filter((file) => !isJson(file)).map(({ fileName }) => [resolve(fileName), fileName]),
    );
    for (const file of sources.filter((source) => !isJson(source))) {
      for (const path of [layout.outputOf(file), tablePathOf(layout.outputOf(file))]) {
        if (owners.has(path)) {
          throw configError(
            `Compiling ${file.fileName} would write ${path}, which belongs to ${owners.get(path)}`,
            "Rename one of them, or choose another output folder.",
          );
        }
        owners.set(path, file.fileName);
      }
    }
  }

  /** Takes along a JavaScript file that is not compiled, with those that it imports. */
  private copyScript(path: string, moved: (path: string) => string): string {
    if (this.files.has(moved(path))) return moved(path);
    const text = this.inputs.readFile(path)!;
    this.files.set(moved(path), text);
    for (const { fileName } of ts.preProcessFile(text, true, true).importedFiles) {
      const next = [fileName, `${fileName}.js`, `${fileName}/index.js`]
        .map((name) => resolve(dirname(path), name))
        .find(this.inputs.fileExists);
      if (next && /^\.\.?\//.test(fileName)) this.copyScript(next, moved);
    }
    return moved(path);
  }

  /** Node takes the format of a .js file from the nearest package.json, which may say otherwise. */
  private declareFormat(project: Project, outDir: string, format: Format): void {
    const path = join(outDir, "package.json");
    const texts = { esm: '{ "type": "module" }\n', cjs: '{ "type": "commonjs" }\n' };
    const isOurs = existsSync(path) && Object.values(texts).includes(readFileSync(path, "utf8"));
    const isModule = project.packages.of(outDir).type === "module";
    if (isOurs || (!existsSync(path) && isModule !== (format === "esm")))
      this.files.set(path, texts[format]);
  }
}

function configOf(inputs: Inputs, { project, files }: CompileOptions): Config {
  if (project !== undefined) return readConfig(inputs, project);
  if (files?.length) return configFor(inputs, resolve(files[0]));
  return inputs.fileExists(resolve("tsconfig.json"))
    ? readConfig(inputs, ".")
    : defaultConfig(inputs, process.cwd());
}

/** `compile`, for a caller that wants to know what was read and where the output went. */
export function build(
  inputs: Inputs,
  options: CompileOptions,
): CompileResult & { readonly outDirs: readonly string[] } {
  const builder = new Builder(inputs, !options.noEmit);
  try {
    const files = options.files?.map((file) => slashed(resolve(file)));
    const missing = files?.find((file) => !inputs.fileExists(file));
    if (missing) throw configError(`There is no file ${missing}`, "Correct the path.");
    builder.build(configOf(inputs, options), files?.length ? files : undefined, options.outDir);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    builder.diagnostics.push(...error.diagnostics);
  }
  const { outDirs, files } = builder;
  if (builder.diagnostics.length > 0)
    return { diagnostics: sortDiagnostics(builder.diagnostics), files: [], outDirs };
  writeFiles(files);
  for (const table of [...files.keys()]
    .filter((path) => /(?<!\.rankflow)\.[cm]?js$/.test(path))
    .map(tablePathOf)) {
    if (!files.has(table))
      for (const path of [table, `${table}.map`]) rmSync(path, { force: true });
  }
  return { diagnostics: [], files: [...files.keys()].sort(), outDirs };
}
