import { dirname, join, resolve } from "node:path";
import { ts } from "ts-morph";
import { CompileError, configError, type Diagnostic } from "../diagnostic.js";
import type { Inputs } from "./inputs.js";
import { spanAt } from "./project.js";

export interface Config {
  /** Absent where there is no tsconfig.json. */
  readonly path: string | undefined;
  readonly options: ts.CompilerOptions;
  readonly files: readonly string[];
  readonly references: readonly ts.ProjectReference[];
}

const defaults = {
  compilerOptions: { target: "esnext", lib: ["esnext"], strict: true },
};

// An empty project is for the caller to judge, and an option from another version of TypeScript
// is no reason to stop.
const tolerated = new Set([18002, 18003, 5023, 5025, 6046]);

export const slashed = (path: string): string => path.replaceAll("\\", "/");

export function* foldersAbove(path: string): Generator<string> {
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    yield folder;
    if (dirname(folder) === folder) return;
  }
}

export function fromTypeScript(
  code: "CONFIG" | "SYNTAX",
  diagnostic: ts.Diagnostic,
  remedy: string,
): Diagnostic {
  const { file, start = 0, length = 1, messageText } = diagnostic;
  const message = ts.flattenDiagnosticMessageText(messageText, " ").replace(/\.$/, "");
  return {
    code,
    message,
    ...(file && { location: spanAt(file, start, start + length) }),
    chain: [],
    remedy,
  };
}

const hostOf = (inputs: Inputs): ts.ParseConfigHost => ({
  useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames,
  readDirectory: ts.sys.readDirectory,
  fileExists: inputs.fileExists,
  readFile: inputs.readFile,
});

export function readConfig(inputs: Inputs, given: string): Config {
  const path = slashed(
    inputs.directoryExists(resolve(given)) ? resolve(given, "tsconfig.json") : resolve(given),
  );
  if (!inputs.fileExists(path)) {
    throw configError(
      `There is no ${path}`,
      "Give the path of a tsconfig.json, or of the folder that holds it.",
    );
  }
  const source = ts.readJsonConfigFile(path, inputs.readFile);
  const parsed = ts.parseJsonSourceFileConfigFileContent(
    source,
    hostOf(inputs),
    dirname(path),
    undefined,
    path,
  );
  const faults = ts
    .getConfigFileParsingDiagnostics(parsed)
    .filter(({ code }) => !tolerated.has(code));
  if (faults.length > 0)
    throw new CompileError(
      faults.map((fault) => fromTypeScript("CONFIG", fault, `Correct ${path}.`)),
    );
  return {
    path,
    options: parsed.options,
    files: parsed.fileNames,
    references: parsed.projectReferences ?? [],
  };
}

/** Stands in for a missing tsconfig.json. Takes in every TypeScript file under `folder`, if given. */
export function defaultConfig(inputs: Inputs, folder?: string): Config {
  const json = folder === undefined ? { ...defaults, files: [] } : defaults;
  const parsed = ts.parseJsonConfigFileContent(json, hostOf(inputs), folder ?? process.cwd());
  return { path: undefined, options: parsed.options, files: parsed.fileNames, references: [] };
}

/** The nearest tsconfig.json, or the project that it refers to if only that one holds the file. */
export function configFor(inputs: Inputs, file: string): Config {
  const path = [...foldersAbove(file)]
    .map((folder) => join(folder, "tsconfig.json"))
    .find(inputs.fileExists);
  if (path === undefined) return defaultConfig(inputs);
  const nearest = readConfig(inputs, path);
  const candidates = new Map([[nearest.path, nearest]]);
  for (const config of candidates.values()) {
    if (config.files.includes(slashed(file))) return config;
    for (const reference of config.references) {
      const referenced = readConfig(inputs, reference.path);
      if (!candidates.has(referenced.path)) candidates.set(referenced.path, referenced);
    }
  }
  return nearest;
}

/** The project's options, with those changed that would only keep it from being understood. */
export function analysisOptions({ options }: Config): ts.CompilerOptions {
  return {
    ...options,
    // The most lenient resolution: specifiers are rewritten to suit Node anyway.
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    customConditions: [...(options.customConditions ?? []), "node"],
    resolveJsonModule: true,
    allowImportingTsExtensions: true,
    types: options.types ?? ["*"],
    noCheck: true,
    declaration: true,
    declarationMap: false,
    noEmit: false,
    noEmitOnError: false,
    emitDeclarationOnly: true,
    isolatedDeclarations: false,
    composite: false,
    incremental: false,
    outFile: undefined,
    outDir: undefined,
    declarationDir: undefined,
  };
}
