// Everything that can be wrong with a set of modules, found in one pass.
import { dirname, resolve } from "node:path";
import { ts } from "ts-morph";
import { type Diagnostic, sortDiagnostics } from "./diagnostic.js";
import { isJson } from "./emit/files.js";
import { type LiftedModule, liftModule } from "./lift/module.js";
import { fromTypeScript } from "./project/config.js";
import { esmOnlyNode, type Format } from "./project/formats.js";
import { type Project, spanAt, spanOf } from "./project/project.js";
import { isRelative, specifiersOf } from "./project/specifiers.js";

function syntaxFaults(project: Project, file: ts.SourceFile): Diagnostic[] {
  const faults = project.program
    .getSyntacticDiagnostics(file)
    .map((fault) => fromTypeScript("SYNTAX", fault, "Correct the syntax."));
  if (faults.length > 0 || !isJson(file)) return faults;
  try {
    JSON.parse(file.text);
    return [];
  } catch (error) {
    const remedy = "Node reads strict JSON: no comments and no trailing commas.";
    return [
      {
        code: "SYNTAX",
        message: (error as Error).message,
        location: spanAt(file, 0, 1),
        chain: [],
        remedy,
      },
    ];
  }
}

/** Without rankflow's types nothing would be lifted, and without a file of the project's nothing would run. */
function importFaults(project: Project, file: ts.SourceFile): Diagnostic[] {
  return specifiersOf(file)
    .filter(ts.isStringLiteralLike)
    .flatMap((specifier): Diagnostic[] => {
      const { text } = specifier;
      const isOurs = /^rankflow(\/|$)/.test(text);
      if (!(isOurs || isRelative(text)) || ts.isCallExpression(specifier.parent)) return [];
      const resolved = project.resolve(text, file, "types");
      const isAsset =
        !isOurs &&
        project.inputs.fileExists(resolve(dirname(file.fileName), text.replace(/\?.*/, "")));
      if (isAsset || (resolved && (!isOurs || /ts$/.test(resolved.extension)))) return [];
      const remedy = isOurs
        ? "Install rankflow in this project, and check the name after the slash."
        : "Correct the path.";
      const message = `Cannot find ${resolved ? "the types of " : ""}${JSON.stringify(text)}`;
      return [
        { code: "UNRESOLVED_IMPORT", message, location: spanOf(specifier), chain: [], remedy },
      ];
    });
}

function formatFaults(file: ts.SourceFile, format: Format): Diagnostic[] {
  const node = format === "cjs" ? esmOnlyNode(file) : undefined;
  if (!node) return [];
  const message = `${ts.isMetaProperty(node) ? "`import.meta`" : "A top-level `await`"} needs an ES module, and this file is CommonJS`;
  const remedy =
    'Name the file .mts, or set "type": "module" in package.json and "module": "nodenext" in tsconfig.json.';
  return [{ code: "SYNTAX", message, location: spanOf(node), chain: [], remedy }];
}

export interface Examination {
  readonly modules: readonly LiftedModule[];
  readonly diagnostics: readonly Diagnostic[];
}

export function examine(
  project: Project,
  files: readonly ts.SourceFile[],
  formatOf: (file: ts.SourceFile) => Format,
): Examination {
  const modules: LiftedModule[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const file of files) {
    const malformed = syntaxFaults(project, file);
    diagnostics.push(...malformed);
    if (malformed.length > 0 || isJson(file)) continue;
    const lifted = liftModule(project, file);
    modules.push(lifted);
    diagnostics.push(
      ...importFaults(project, file),
      ...formatFaults(file, formatOf(file)),
      ...lifted.diagnostics,
    );
  }
  return { modules, diagnostics: sortDiagnostics(diagnostics) };
}
