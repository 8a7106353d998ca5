import { dirname, relative } from "node:path";
import { ts } from "ts-morph";
import { referencesTo } from "../analysis/bindings.js";
import type { SourceSpan } from "../diagnostic.js";
import { analysisOptions, type Config, slashed } from "./config.js";
import { createHost, isLib } from "./host.js";
import type { Inputs } from "./inputs.js";
import { Packages } from "./packages.js";
import { specifiersOf } from "./specifiers.js";

export function spanAt(file: ts.SourceFile, start: number, end: number): SourceSpan {
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  const lineEnd = file.getLineEndOfPosition(start);
  return {
    file: file.fileName,
    line: line + 1,
    column: character + 1,
    length: Math.min(end, lineEnd) - start,
    lineText: file.text.slice(start - character, lineEnd).replace(/\r$/, ""),
  };
}

export const spanOf = (node: ts.Node): SourceSpan =>
  spanAt(node.getSourceFile(), node.getStart(), node.end);

/** A TypeScript program, and what the compiler needs to know about its files. */
export class Project {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly packages: Packages;
  private readonly options: ts.CompilerOptions;
  private readonly host: ts.CompilerHost;
  private readonly resolutions = new Map<string, ts.ResolvedModuleFull | undefined>();
  private readonly types = new Map<ts.Node, ts.Type>();
  private readonly loaded = new Map<ts.SourceFile, Set<ts.SourceFile>>();

  /** `texts` replaces what is on disk. The config's own declaration files are always read. */
  constructor(
    readonly inputs: Inputs,
    readonly config: Config,
    roots: readonly string[],
    texts: ReadonlyMap<string, string> = new Map(),
  ) {
    this.packages = new Packages(inputs);
    this.host = createHost(inputs, texts);
    const from = dirname(config.path ?? roots[0] ?? ".");
    this.host.getCurrentDirectory = () => from;
    this.options = analysisOptions(config);
    const ambient = config.files.filter((path) => /\.d\.[cm]?ts$/.test(path));
    let rootNames = [...new Set([...roots.map(slashed), ...ambient])];
    for (;;) {
      this.program = ts.createProgram({
        rootNames,
        options: this.options,
        host: this.host,
        projectReferences: config.references,
      });
      this.checker = this.program.getTypeChecker();
      // TypeScript does not follow a plain `require` out of a .ts file.
      const missing = this.sources().flatMap((file) => this.unlistedSources(file));
      if (missing.every((path) => rootNames.includes(path))) break;
      rootNames = [...rootNames, ...missing];
    }
  }

  /** TypeScript checks an expression afresh each time that it is asked. */
  typeAt(node: ts.Node): ts.Type {
    if (!this.types.has(node)) this.types.set(node, this.checker.getTypeAtLocation(node));
    return this.types.get(node)!;
  }

  /** Every file that is ours to compile, JSON included. */
  sources(): ts.SourceFile[] {
    return this.program.getSourceFiles().filter((file) => this.isSource(file));
  }

  isSource(file: ts.SourceFile): boolean {
    return (
      !file.isDeclarationFile && (!this.isInstalled(file) || /\.[cm]?tsx?$/.test(file.fileName))
    );
  }

  isInstalled({ fileName }: ts.SourceFile): boolean {
    return fileName.includes("/node_modules/");
  }

  /** Whether the file describes JavaScript or Node itself. */
  isPlatform({ fileName }: ts.SourceFile): boolean {
    return isLib(fileName) || /\/(@types\/node|undici-types)\//.test(fileName);
  }

  isRankflow(file: ts.SourceFile): boolean {
    return (
      file.isDeclarationFile &&
      !this.isPlatform(file) &&
      this.packages.of(file.fileName).name === "rankflow"
    );
  }

  canImportRankflow(file: ts.SourceFile): boolean {
    return this.resolve("rankflow", file, "code") !== undefined;
  }

  /** The file with the module's types, or the one with its code. */
  resolve(
    specifier: string,
    from: ts.SourceFile,
    wanted: "types" | "code",
  ): ts.ResolvedModuleFull | undefined {
    const key = `${wanted} ${dirname(from.fileName)} ${specifier}`;
    if (!this.resolutions.has(key)) {
      const options =
        wanted === "code"
          ? { ...this.options, noDtsResolution: true, allowJs: true }
          : this.options;
      this.resolutions.set(
        key,
        ts.resolveModuleName(specifier, from.fileName, options, this.host).resolvedModule,
      );
    }
    return this.resolutions.get(key);
  }

  sourceImportedBy(specifier: ts.StringLiteralLike): ts.SourceFile | undefined {
    const declared = this.checker
      .getSymbolAtLocation(specifier)
      ?.declarations?.find(ts.isSourceFile);
    const path =
      declared?.fileName ??
      this.resolve(specifier.text, specifier.getSourceFile(), "types")?.resolvedFileName;
    const file = path === undefined ? undefined : this.program.getSourceFile(path);
    return file && this.isSource(file) ? file : undefined;
  }

  /** The file and every source that it may load, directly or not. */
  reachedFrom(
    files: readonly ts.SourceFile[],
    follows: (specifier: ts.Node) => boolean = () => true,
  ): Set<ts.SourceFile> {
    const reached = new Set(files);
    for (const file of reached) {
      for (const specifier of specifiersOf(file).filter(ts.isStringLiteralLike)) {
        const source = this.sourceImportedBy(specifier);
        if (source && !reached.has(source) && follows(specifier)) reached.add(source);
      }
    }
    return reached;
  }

  /** The sources whose top level runs when this one is imported. */
  loadedWith(file: ts.SourceFile): ReadonlySet<ts.SourceFile> {
    if (!this.loaded.has(file))
      this.loaded.set(
        file,
        this.reachedFrom([file], (node) => this.isLoadedAtOnce(node)),
      );
    return this.loaded.get(file)!;
  }

  /** False for an import that only brings types, which is dropped, and for one inside a function. */
  isLoadedAtOnce({ parent }: ts.Node): boolean {
    const clause = ts.isImportDeclaration(parent) ? parent.importClause : undefined;
    if (!clause) return !ts.findAncestor(parent, ts.isFunctionLike);
    if (this.config.options.verbatimModuleSyntax) return true;
    const { name, namedBindings: named } = clause;
    const names = [
      name,
      ...(named && ts.isNamedImports(named) ? named.elements : [named]).map((node) => node?.name),
    ];
    return names.some((local) => local && referencesTo(this, local).length > 0);
  }

  /** The file's path within its package, which is the same wherever that is installed. */
  pathOf({ fileName }: ts.SourceFile): string {
    return slashed(relative(this.packages.of(fileName).folder, fileName));
  }

  keyOf(file: ts.SourceFile): string {
    const { name } = this.packages.of(file.fileName);
    return name ? `${name}/${this.pathOf(file)}` : this.pathOf(file);
  }

  locationOf(node: ts.Node): string {
    const file = node.getSourceFile();
    const { line, character } = file.getLineAndCharacterOfPosition(node.getStart());
    return `${this.pathOf(file)}:${line + 1}:${character + 1}`;
  }

  private unlistedSources(file: ts.SourceFile): string[] {
    return specifiersOf(file).flatMap((specifier) => {
      if (!ts.isStringLiteralLike(specifier) || !ts.isCallExpression(specifier.parent)) return [];
      const path = this.resolve(specifier.text, file, "types")?.resolvedFileName ?? "";
      const isSource =
        /(?<!\.d)\.[cm]?tsx?$|\.json$/.test(path) && !path.includes("/node_modules/");
      return isSource && !this.program.getSourceFile(path) ? [path] : [];
    });
  }
}
