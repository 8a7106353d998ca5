import { ts } from "ts-morph";
import type { Import } from "../analysis/bindings.js";
import { rangeOf, type Splice } from "../lift/need.js";
import type { Project } from "../project/project.js";
import { specifiersOf } from "../project/specifiers.js";
import type { Target } from "./target.js";

function attributesOf({ parent }: ts.Node): ts.Node | undefined {
  if (ts.isCallExpression(parent)) return parent.arguments[1];
  return ts.isImportDeclaration(parent) || ts.isExportDeclaration(parent)
    ? parent.attributes
    : undefined;
}

/** A `require` in an ES module is one that the program made for itself, with its own base. */
const isOwnRequire = ({ parent }: ts.Node, target: Target): boolean =>
  target.format === "esm" && ts.isCallExpression(parent) && ts.isIdentifier(parent.expression);

/** The function that loads an import on a rank. */
export function loaderOf(
  project: Project,
  { specifier, required }: Import,
  target: Target,
): string {
  const source = project.sourceImportedBy(specifier);
  const text = JSON.stringify(target.specifierFor(specifier.text, source));
  if (required) return `async () => ({ default: require(${text}) })`;
  const isJson = !source && !target.isBundled && specifier.text.endsWith(".json");
  return isJson ? `() => import(${text}, { with: { type: "json" } })` : `() => import(${text})`;
}

export function importSplices(project: Project, file: ts.SourceFile, target: Target): Splice[] {
  return specifiersOf(file).flatMap((specifier): Splice[] => {
    if (isOwnRequire(specifier, target)) return [];
    if (!ts.isStringLiteralLike(specifier)) {
      const around = target.aroundComputed;
      return around
        ? [{ ...rangeOf(specifier), parts: [around[0], rangeOf(specifier), around[1]], layer: 3 }]
        : [];
    }
    const source = project.sourceImportedBy(specifier);
    const text = target.specifierFor(specifier.text, source);
    const attributes = attributesOf(specifier);
    const isPackageJson =
      !source && text.endsWith(".json") && !target.isBundled && target.format === "esm";
    if (isPackageJson && !attributes) {
      const json = ts.isCallExpression(specifier.parent)
        ? ', { with: { type: "json" } }'
        : ' with { type: "json" }';
      return [{ ...rangeOf(specifier), parts: [JSON.stringify(text), json] }];
    }
    // The project's own JSON is reached through a module, which takes no attributes.
    const end = source && attributes && !target.isBundled ? attributes.end : specifier.end;
    return text === specifier.text && end === specifier.end
      ? []
      : [{ start: specifier.getStart(), end, parts: [JSON.stringify(text)] }];
  });
}
