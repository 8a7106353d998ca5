// What names mean, always by symbol and never by spelling.
import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import {
  accessedKey,
  isAccess,
  isAmbient,
  isConstant,
  isFunctionLiteral,
  isFunctionWithBody,
  isReference,
  isWithin,
  isWritten,
  returnedExpressions,
  unwrap,
  walk,
  type FunctionNode,
} from "./syntax.js";

export interface Import {
  readonly specifier: ts.StringLiteralLike;
  /** Absent for the whole module. */
  readonly name?: string;
  /** `import x = require(…)`. */
  readonly required?: boolean;
}

export type Binding =
  | { readonly kind: "local"; readonly symbol: ts.Symbol; readonly declaration: ts.Declaration }
  | { readonly kind: "import"; readonly symbol: ts.Symbol; readonly from: Import }
  | { readonly kind: "global"; readonly symbol: ts.Symbol | undefined };

export function symbolOf({ checker }: Project, name: ts.Identifier): ts.Symbol | undefined {
  const { parent } = name;
  const symbol =
    ts.isShorthandPropertyAssignment(parent) && parent.name === name
      ? checker.getShorthandAssignmentValueSymbol(parent)
      : checker.getSymbolAtLocation(name);
  return symbol && checker.getExportSymbolOfSymbol(symbol);
}

/** Through every import and re-export. */
export const targetOf = ({ checker }: Project, symbol: ts.Symbol): ts.Symbol =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

export const valueDeclarations = (symbol: ts.Symbol | undefined): ts.Declaration[] =>
  (symbol?.declarations ?? []).filter(
    (node) =>
      !ts.isInterfaceDeclaration(node) &&
      !ts.isTypeAliasDeclaration(node) &&
      !ts.isIdentifier(node) &&
      !(ts.isFunctionDeclaration(node) && !node.body && !isAmbient(node)),
  );

function importOf(declaration: ts.Node): Import | undefined {
  if (ts.isImportEqualsDeclaration(declaration)) {
    const { moduleReference } = declaration;
    if (!ts.isExternalModuleReference(moduleReference)) return undefined;
    return { specifier: moduleReference.expression as ts.StringLiteral, required: true };
  }
  const statement = ts.findAncestor(declaration, ts.isImportDeclaration);
  if (!statement) return undefined;
  const specifier = statement.moduleSpecifier as ts.StringLiteral;
  if (ts.isImportClause(declaration)) return { specifier, name: "default" };
  if (!ts.isImportSpecifier(declaration)) return { specifier };
  return { specifier, name: (declaration.propertyName ?? declaration.name).text };
}

export function bindingOf(project: Project, name: ts.Identifier): Binding {
  const symbol = symbolOf(project, name);
  const file = name.getSourceFile();
  const declaration = valueDeclarations(symbol).find(
    (node) => node.getSourceFile() === file && !ts.isSourceFile(node) && !isAmbient(node),
  );
  if (!symbol || !declaration) return { kind: "global", symbol };
  const from = importOf(declaration);
  return from ? { kind: "import", symbol, from } : { kind: "local", symbol, declaration };
}

export interface FreeVariable {
  readonly name: string;
  readonly binding: Binding;
  readonly references: ts.Identifier[];
}

/** The variables that `scope` uses and does not declare, in order of first use. */
export function freeVariables(project: Project, scope: ts.Node): FreeVariable[] {
  const free = new Map<string, FreeVariable>();
  const visit = (node: ts.Node): boolean => {
    // A method's computed name is evaluated by the object literal around it.
    if (ts.isMethodDeclaration(scope) && node === scope.name) return false;
    if (!isReference(node)) return true;
    const binding = bindingOf(project, node);
    if (binding.kind === "local" && isWithin(binding.declaration, scope)) return true;
    if (!free.has(node.text)) free.set(node.text, { name: node.text, binding, references: [] });
    free.get(node.text)!.references.push(node);
    return true;
  };
  if (ts.isIdentifier(scope)) visit(scope);
  else walk(scope, visit);
  return [...free.values()];
}

const namesByFile = new WeakMap<ts.SourceFile, Map<string, ts.Identifier[]>>();

function referencesNamed(file: ts.SourceFile, text: string): readonly ts.Identifier[] {
  if (!namesByFile.has(file)) {
    const names = new Map<string, ts.Identifier[]>();
    walk(file, (node) => {
      if (isReference(node) && !names.get(node.text)?.push(node)) names.set(node.text, [node]);
    });
    namesByFile.set(file, names);
  }
  return namesByFile.get(file)!.get(text) ?? [];
}

/** Every use, in its own file, of the variable that `name` declares. */
export function referencesTo(project: Project, name: ts.Identifier): ts.Identifier[] {
  const symbol = symbolOf(project, name);
  const isScope = (node: ts.Node): boolean =>
    ts.isSourceFile(node) || (ts.isFunctionLike(node) && node.name !== name);
  const scope = ts.findAncestor(name, isScope)!;
  // A parameter property is two symbols with one declaration.
  const isSame = (other: ts.Symbol | undefined): boolean =>
    other === symbol || other?.valueDeclaration === name.parent;
  return referencesNamed(name.getSourceFile(), name.text).filter(
    (node) => node.pos >= scope.pos && node.end <= scope.end && isSame(symbolOf(project, node)),
  );
}

export const isReassigned = (project: Project, name: ts.Identifier): boolean =>
  referencesTo(project, name).some(isWritten);

/** The declarations behind a name or a property, through imports. */
export function declarationsBehind(project: Project, node: ts.Expression): ts.Declaration[] {
  const name = ts.isElementAccessExpression(node) ? node.argumentExpression : node;
  if (ts.isElementAccessExpression(node) && accessedKey(node) === undefined) return [];
  const symbol = ts.isIdentifier(node)
    ? symbolOf(project, node)
    : project.checker.getSymbolAtLocation(name);
  return valueDeclarations(symbol && targetOf(project, symbol));
}

export function isModuleObject(project: Project, node: ts.Expression): boolean {
  const bare = unwrap(node);
  if (!ts.isIdentifier(bare) && !isAccess(bare)) return false;
  return declarationsBehind(project, bare).some(ts.isSourceFile);
}

/** The function that the expression is certain to be, whenever it is evaluated. */
export function certainFunction(
  project: Project,
  expression: ts.Expression,
  depth = 0,
): FunctionNode | undefined {
  const node = unwrap(expression);
  if (isFunctionLiteral(node)) return node;
  const isName =
    ts.isIdentifier(node) || (isAccess(node) && isModuleObject(project, node.expression));
  const [declaration] = isName && depth < 8 ? declarationsBehind(project, node) : [];
  if (!declaration) return undefined;
  if (ts.isFunctionDeclaration(declaration) && declaration.body) {
    return declaration.name && isReassigned(project, declaration.name) ? undefined : declaration;
  }
  if (ts.isExportAssignment(declaration))
    return certainFunction(project, declaration.expression, depth + 1);
  if (!isConstant(declaration) || !declaration.initializer) return undefined;
  return certainFunction(project, declaration.initializer, depth + 1);
}

/** The function that the expression was written to be: also methods, and what factories return. */
export function likelyFunction(
  project: Project,
  expression: ts.Expression,
  depth = 0,
): FunctionNode | undefined {
  const node = unwrap(expression);
  if (isFunctionLiteral(node)) return node;
  if (depth > 8) return undefined;
  if (ts.isCallExpression(node)) {
    const factory = likelyFunction(project, node.expression, depth + 1);
    const returned = factory ? returnedExpressions(factory) : [];
    return returned.length === 1 ? likelyFunction(project, returned[0], depth + 1) : undefined;
  }
  if (!ts.isIdentifier(node) && !isAccess(node)) return undefined;
  const declarations = declarationsBehind(project, node);
  const written = declarations.find(isFunctionWithBody);
  if (written) return written;
  const [declaration] = declarations;
  if (!declaration) return undefined;
  if (ts.isExportAssignment(declaration))
    return likelyFunction(project, declaration.expression, depth + 1);
  const isFixed =
    isConstant(declaration) ||
    ts.isPropertyAssignment(declaration) ||
    ts.isPropertyDeclaration(declaration);
  return isFixed && declaration.initializer
    ? likelyFunction(project, declaration.initializer, depth + 1)
    : undefined;
}

/** `"Math.random"` for that very global, and so on. */
export function globalPath(project: Project, expression: ts.Expression): string | undefined {
  const node = unwrap(expression);
  if (ts.isIdentifier(node))
    return bindingOf(project, node).kind === "global" ? node.text : undefined;
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const holder = globalPath(project, node.expression);
  return holder && `${holder}.${node.name.text}`;
}
