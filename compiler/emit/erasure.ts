// Most modules become JavaScript by having their types cut out. That is much quicker than
// TypeScript's emitter, which parses and prints everything again, and is kept for the others.
import { ts } from "ts-morph";
import { referencesTo } from "../analysis/bindings.js";
import { hasModifier } from "../analysis/syntax.js";
import { rangeOf, type Splice } from "../lift/need.js";
import type { Project } from "../project/project.js";

const { SyntaxKind } = ts;
const needsEmitter = new Set([
  SyntaxKind.ClassDeclaration,
  SyntaxKind.ClassExpression,
  SyntaxKind.EnumDeclaration,
  SyntaxKind.ModuleDeclaration,
  SyntaxKind.ImportEqualsDeclaration,
  SyntaxKind.TypeAssertionExpression,
]);

function isOnlyTypes(node: ts.Node): boolean {
  if (ts.isImportDeclaration(node)) return node.importClause?.isTypeOnly === true;
  if (ts.isExportDeclaration(node)) return node.isTypeOnly;
  return (
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    (ts.isFunctionDeclaration(node) && !node.body) ||
    hasModifier(node, SyntaxKind.DeclareKeyword)
  );
}

class Eraser {
  readonly splices: Splice[] = [];
  isPossible = true;
  private readonly keepsImports: boolean;
  private readonly exported: ReadonlySet<string>;

  constructor(
    private readonly project: Project,
    private readonly file: ts.SourceFile,
  ) {
    this.keepsImports = project.config.options.verbatimModuleSyntax === true;
    const lists = file.statements
      .filter(ts.isExportDeclaration)
      .filter((node) => !node.moduleSpecifier && !node.isTypeOnly);
    const items = lists.flatMap(({ exportClause }) => (exportClause as ts.NamedExports).elements);
    this.exported = new Set(
      items.filter((item) => !item.isTypeOnly).map((item) => (item.propertyName ?? item.name).text),
    );
  }

  readonly visit = (node: ts.Node): void => {
    if (isOnlyTypes(node)) return this.replace(node, ";");
    if (ts.isImportDeclaration(node)) return this.import(node);
    if (ts.isExportDeclaration(node)) return this.export(node);
    if (
      ts.isTypeParameterDeclaration(node) ||
      (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node))
    )
      return;
    this.isPossible &&= !needsEmitter.has(node.kind);
    if (ts.isAsExpression(node) || ts.isSatisfiesExpression(node) || ts.isNonNullExpression(node)) {
      // In `a + b as T * c` the assertion does the work of parentheses.
      this.isPossible &&= !(
        ts.isBinaryExpression(node.expression) &&
        ts.isBinaryExpression(node.parent) &&
        node.parent.left === node
      );
      this.suffix(node.expression.end, node);
    } else if (ts.isExpressionWithTypeArguments(node)) this.suffix(node.expression.end, node);
    else if (ts.isCallOrNewExpression(node) || ts.isTaggedTemplateExpression(node)) {
      // The cut must end inside the expression.
      this.isPossible &&=
        !ts.isNewExpression(node) || !node.typeArguments || node.arguments !== undefined;
      this.angleBrackets(node.typeArguments);
    } else if (ts.isVariableDeclarationList(node))
      this.isPossible &&= !(node.flags & ts.NodeFlags.Using);
    else if (ts.isExportAssignment(node)) this.isPossible &&= !node.isExportEquals;
    else if (ts.isVariableDeclaration(node)) this.annotation(node);
    else if (ts.isParameter(node)) {
      this.isPossible &&= node.name.getText() !== "this";
      this.annotation(node);
    } else if (ts.isFunctionLike(node)) {
      this.angleBrackets(node.typeParameters);
      if (node.type)
        this.cut(
          node.type.pos - 1,
          ts.isArrowFunction(node) ? node.equalsGreaterThanToken.getStart() : node.type.end,
        );
      // No line may end before an arrow.
      const before = node.type && this.file.text.slice(node.parameters.end, node.type.pos);
      this.isPossible &&= !before || /\):$/.test(before);
    }
    ts.forEachChild(node, this.visit);
  };

  private cut(start: number, end: number): void {
    this.splices.push({ start, end, parts: [] });
  }

  private replace(node: ts.Node, text: string): void {
    this.splices.push({ ...rangeOf(node), parts: [text], layer: 10 });
  }

  /** A type that ended its statement may be what kept the next line from continuing it. */
  private suffix(start: number, node: ts.Node): void {
    const next = ts.createScanner(
      ts.ScriptTarget.Latest,
      true,
      undefined,
      this.file.text,
      undefined,
      node.end,
    );
    next.scan();
    this.isPossible &&= !next.hasPrecedingLineBreak() || !/^[([`+\-/]/.test(next.getTokenText());
    this.cut(start, node.end);
  }

  private annotation(node: ts.VariableDeclaration | ts.ParameterDeclaration): void {
    const last = node.type ?? (ts.isParameter(node) ? node.questionToken : undefined);
    if (last) this.suffix(node.name.end, last);
  }

  /** Up to the next token, so that `return <T>` and a new line does not become a bare `return`. */
  private angleBrackets(list: ts.NodeArray<ts.Node> | undefined): void {
    if (!list) return;
    const rest = /^\s*>\s*(?![\s/])/.exec(this.file.text.slice(list.end, list.end + 400));
    if (rest) this.cut(list.pos - 1, list.end + rest[0].length);
    else this.isPossible = false;
  }

  private import(node: ts.ImportDeclaration): void {
    const clause = node.importClause;
    if (!clause) return;
    const isKept = ({ name }: { readonly name?: ts.Identifier }): boolean =>
      name !== undefined &&
      (this.keepsImports ||
        this.exported.has(name.text) ||
        referencesTo(this.project, name).length > 0);
    const { namedBindings: named } = clause;
    const kept = isKept(clause) ? [clause.name!.text] : [];
    if (named && ts.isNamespaceImport(named) && isKept(named)) kept.push(named.getText());
    if (named && ts.isNamedImports(named)) {
      const items = named.elements.filter((item) => !item.isTypeOnly && isKept(item));
      if (items.length > 0 || this.keepsImports)
        kept.push(`{ ${items.map((item) => item.getText()).join(", ")} }`);
    }
    if (kept.length === 0) this.replace(node, ";");
    else this.replace(clause, ` ${kept.join(", ")} `);
  }

  private export(node: ts.ExportDeclaration): void {
    const clause = node.exportClause;
    if (!clause || !ts.isNamedExports(clause)) return;
    const kept = clause.elements.filter((item) => !item.isTypeOnly);
    if (kept.length === 0 && node.moduleSpecifier && !this.keepsImports) this.replace(node, ";");
    else this.replace(clause, `{ ${kept.map((item) => item.getText()).join(", ")} }`);
  }
}

/** The splices that turn the file into an ES module, or undefined if it takes more than cutting. */
export function erasureOf(project: Project, file: ts.SourceFile): Splice[] | undefined {
  if (!/\.m?ts$/.test(file.fileName) || project.config.options.removeComments) return undefined;
  const eraser = new Eraser(project, file);
  ts.forEachChild(file, eraser.visit);
  return eraser.isPossible ? eraser.splices : undefined;
}
