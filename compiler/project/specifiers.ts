import { ts } from "ts-morph";
import { isDynamicImport, walk } from "../analysis/syntax.js";

function specifierIn(node: ts.Node): ts.Expression | undefined {
  if (ts.isImportDeclaration(node))
    return node.importClause?.isTypeOnly ? undefined : node.moduleSpecifier;
  if (ts.isExportDeclaration(node)) return node.isTypeOnly ? undefined : node.moduleSpecifier;
  if (ts.isExternalModuleReference(node)) return node.expression;
  if (!ts.isCallExpression(node)) return undefined;
  const isRequire = ts.isIdentifier(node.expression) && node.expression.text === "require";
  return isRequire || isDynamicImport(node) ? node.arguments[0] : undefined;
}

const found = new WeakMap<ts.SourceFile, ts.Expression[]>();

/** The specifiers of everything that the module may load, written out or computed. */
export function specifiersOf(file: ts.SourceFile): readonly ts.Expression[] {
  if (!found.has(file)) {
    const specifiers: ts.Expression[] = [];
    walk(file, (node) => {
      const specifier = specifierIn(node);
      if (specifier) specifiers.push(specifier);
    });
    found.set(file, specifiers);
  }
  return found.get(file)!;
}

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);
