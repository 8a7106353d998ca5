// Compiles modules one at a time for a bundler, keeping a TypeScript program until it is out of date.
import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import type { ts } from "ts-morph";
import { storeModules } from "../cache/store.js";
import { CompileError } from "../diagnostic.js";
import { digest } from "../digest.js";
import { tablePathOf } from "../emit/files.js";
import { emitModule } from "../emit/module.js";
import { exactPackageSpecifier } from "../emit/node-specifiers.js";
import type { Target } from "../emit/target.js";
import type { JavaScript } from "../emit/transpile.js";
import { configFor, readConfig, slashed } from "../project/config.js";
import { areCurrent, Inputs } from "../project/inputs.js";
import { Project } from "../project/project.js";
import { liftModule } from "../lift/module.js";

/** Where ranks find handler modules: in the compile cache, or in files beside the bundle. */
export type Delivery =
  | "cache"
  | {
      /** An expression for the bundle's own place. */
      readonly url: string;
      /** The file of the output that will hold a table, given a name for the table. */
      readonly sidecarOf: (name: string) => string;
    };

export interface Output {
  readonly code: string;
  readonly map: {
    version: 3;
    sources: string[];
    sourcesContent: string[];
    names: string[];
    mappings: string;
  };
}

export interface TableModule extends Output {
  /** Its path in the bundler's output. */
  readonly sidecar: string | undefined;
}

const tableIdOf = (source: string): string => `${slashed(source)}.rankflow.js`;

export class Session {
  /** By the id that the bundler knows each by. */
  readonly tables = new Map<string, TableModule>();
  private projects: Project[] = [];
  private readonly texts = new Map<string, string>();

  constructor(private readonly configPath: string | undefined) {}

  /** Forgets every program that has read a file which has changed since. */
  refresh(): void {
    this.projects = this.projects.filter((project) => areCurrent(project.inputs.stamps));
  }

  /** Throws `CompileError`. `dependencies` are the other files whose types went into the result. */
  transform(
    path: string,
    text: string,
    delivery: Delivery,
  ): (Output & { dependencies: string[] }) | undefined {
    const { project, file } = this.find(slashed(path), text.replace(/^\uFEFF/, ""));
    // The bundler will say what is wrong with it.
    if (project.program.getSyntacticDiagnostics(file).length > 0) return undefined;
    const lifted = liftModule(project, file);
    if (lifted.diagnostics.length > 0) throw new CompileError(lifted.diagnostics);

    const hasTable = [...lifted.needs].some((need) => need.entries.length > 0);
    const tablePlace = hasTable ? this.tablePlace(project, file, delivery) : undefined;
    const { module, table } = emitModule(lifted, {
      format: "esm",
      isBundled: true,
      tableSpecifier: `./${basename(tableIdOf(path))}`,
      tablePlace,
      specifierFor: (specifier) => exactPackageSpecifier(project, file, specifier),
    });
    const output = ({ code, mappings }: JavaScript): Output => ({
      code,
      map: { version: 3, sources: [path], sourcesContent: [file.text], names: [], mappings },
    });
    if (table) this.tables.set(tableIdOf(path), { ...output(table), sidecar: tablePlace?.sidecar });
    else this.tables.delete(tableIdOf(path));
    const dependencies = hasTable
      ? [...project.reachedFrom([file])].slice(1).map(({ fileName }) => fileName)
      : [];
    return { ...output(module), dependencies };
  }

  private tablePlace(
    project: Project,
    file: ts.SourceFile,
    delivery: Delivery,
  ): Target["tablePlace"] {
    if (delivery !== "cache") {
      return {
        url: delivery.url,
        sidecar: delivery.sidecarOf(digest(project.keyOf(file), file.text)),
      };
    }
    const { layout } = storeModules(project, [...project.reachedFrom([file])], "bundler");
    return { url: JSON.stringify(pathToFileURL(tablePathOf(layout.outputOf(file))).href) };
  }

  private find(path: string, text: string): { project: Project; file: ts.SourceFile } {
    for (const project of this.projects) {
      const file = project.program.getSourceFile(path);
      if (file?.text === text) return { project, file };
    }
    const inputs = new Inputs();
    // An earlier plugin may have changed the text.
    if (inputs.readFile(path) === text) this.texts.delete(path);
    else this.texts.set(path, text);
    const config =
      this.configPath === undefined ? configFor(inputs, path) : readConfig(inputs, this.configPath);
    const earlier = this.projects.find((project) => project.config.path === config.path);
    const roots = [
      ...new Set([path, ...config.files, ...(earlier?.program.getRootFileNames() ?? [])]),
    ];
    const project = new Project(inputs, config, roots, new Map(this.texts));
    this.projects = [project, ...this.projects.filter((other) => other !== earlier)];
    return { project, file: project.program.getSourceFile(path)! };
  }
}
