// Questions about the syntax tree that need no types.
import { ts } from "ts-morph";

const { SyntaxKind } = ts;

export type FunctionNode =
  ts.ArrowFunction | ts.FunctionExpression | ts.FunctionDeclaration | ts.MethodDeclaration;

export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;

/** Parentheses and type assertions, which change nothing when the program runs. */
export const isWrapper = (node: ts.Node): node is ts.Node & { expression: ts.Expression } =>
  ts.isParenthesizedExpression(node) ||
  ts.isAssertionExpression(node) ||
  ts.isSatisfiesExpression(node) ||
  ts.isNonNullExpression(node) ||
  ts.isExpressionWithTypeArguments(node);

export function unwrap(node: ts.Expression): ts.Expression {
  while (isWrapper(node)) node = node.expression;
  return node;
}

export function withWrappers(node: ts.Node): ts.Node {
  while (isWrapper(node.parent)) node = node.parent;
  return node;
}

export const isFunctionLiteral = (
  node: ts.Node,
): node is ts.ArrowFunction | ts.FunctionExpression =>
  ts.isArrowFunction(node) || ts.isFunctionExpression(node);

export const isFunctionWithBody = (node: ts.Node): node is FunctionNode =>
  isFunctionLiteral(node) ||
  ((ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node)) && node.body !== undefined);

export const isAccess = (node: ts.Node): node is Access =>
  ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);

export const isLogical = (node: ts.Node): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) &&
  [
    SyntaxKind.QuestionQuestionToken,
    SyntaxKind.BarBarToken,
    SyntaxKind.AmpersandAmpersandToken,
  ].includes(node.operatorToken.kind);

export const isAssignment = (node: ts.Node): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) &&
  node.operatorToken.kind >= SyntaxKind.FirstAssignment &&
  node.operatorToken.kind <= SyntaxKind.LastAssignment;

export function isPrimitiveLiteral(node: ts.Node): boolean {
  if (ts.isPrefixUnaryExpression(node)) return isPrimitiveLiteral(node.operand);
  if (ts.isLiteralExpression(node)) return !ts.isRegularExpressionLiteral(node);
  return [SyntaxKind.TrueKeyword, SyntaxKind.FalseKeyword, SyntaxKind.NullKeyword].includes(
    node.kind,
  );
}

function literalKey(node: ts.Node): string | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  return ts.isNumericLiteral(node) ? String(Number(node.text)) : undefined;
}

/** The name of a property, where it is written out. */
export function nameText(name: ts.Node): string | undefined {
  if (ts.isComputedPropertyName(name)) return literalKey(name.expression);
  return ts.isIdentifier(name) ? name.text : literalKey(name);
}

export const accessedKey = (access: Access): string | undefined =>
  ts.isPropertyAccessExpression(access)
    ? nameText(access.name)
    : literalKey(access.argumentExpression);

/** The `a` of `a.b[c].d`. */
export function rootOf(node: ts.Expression): ts.Expression {
  const bare = unwrap(node);
  return isAccess(bare) ? rootOf(bare.expression) : bare;
}

/** The call that `node` is the callee of. */
export function callOf(node: ts.Node): ts.CallExpression | undefined {
  const callee = withWrappers(node);
  const { parent } = callee;
  return ts.isCallExpression(parent) && parent.expression === callee ? parent : undefined;
}

/** Whether the expression is assigned to, stepped or deleted. */
export function isWritten(node: ts.Node): boolean {
  const target = withWrappers(node);
  const { parent } = target;
  if (isAssignment(parent)) return parent.left === target;
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) {
    return [SyntaxKind.PlusPlusToken, SyntaxKind.MinusMinusToken].includes(parent.operator);
  }
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent))
    return parent.initializer === target;
  if (ts.isShorthandPropertyAssignment(parent))
    return parent.name === target && isWritten(parent.parent);
  if (ts.isPropertyAssignment(parent))
    return parent.initializer === target && isWritten(parent.parent);
  if (ts.isSpreadAssignment(parent) || ts.isSpreadElement(parent)) {
    return !ts.isCallOrNewExpression(parent.parent) && isWritten(parent.parent);
  }
  return ts.isArrayLiteralExpression(parent) ? isWritten(parent) : ts.isDeleteExpression(parent);
}

export const hasModifier = (node: ts.Node, kind: ts.SyntaxKind): boolean =>
  ts.canHaveModifiers(node) && (node.modifiers?.some((m) => m.kind === kind) ?? false);

export const isAmbient = (node: ts.Node): boolean =>
  node.getSourceFile().isDeclarationFile ||
  ts.findAncestor(node, (at) => hasModifier(at, SyntaxKind.DeclareKeyword)) !== undefined;

export const isWithin = (node: ts.Node, outer: ts.Node): boolean =>
  node.pos >= outer.pos && node.end <= outer.end && node.getSourceFile() === outer.getSourceFile();

function isErased(node: ts.Node): boolean {
  if (ts.isHeritageClause(node)) return node.token === SyntaxKind.ImplementsKeyword;
  return (
    (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isTypeParameterDeclaration(node) ||
    hasModifier(node, SyntaxKind.DeclareKeyword)
  );
}

/** Visits, in source order, what remains of `root`'s descendants without types. False prunes. */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean | void): void {
  const step = (node: ts.Node): void => {
    if (!isErased(node) && visit(node) !== false) ts.forEachChild(node, step);
  };
  ts.forEachChild(root, step);
}

/** Whether the identifier stands for a variable's value, and is not a name being given. */
export function isReference(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const parent = node.parent as ts.Node &
    Partial<Record<"name" | "propertyName" | "label", ts.Node>>;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  if (ts.isQualifiedName(parent)) return parent.left === node;
  return parent.name !== node && parent.propertyName !== node && parent.label !== node;
}

/** Whether `node` has a `this` and an `arguments` of its own. */
export const ownsThis = (node: ts.Node): boolean =>
  (ts.isFunctionLike(node) && !ts.isArrowFunction(node)) ||
  ts.isPropertyDeclaration(node) ||
  ts.isClassStaticBlockDeclaration(node);

export function returnedExpressions(fn: FunctionNode): ts.Expression[] {
  if (!ts.isBlock(fn.body!)) return [fn.body!];
  const returned: ts.Expression[] = [];
  walk(fn.body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) returned.push(node.expression);
    return !ts.isFunctionLike(node);
  });
  return returned;
}

/** Without a `this` parameter, which is only a type. */
export const parametersOf = (fn: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] =>
  fn.parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== "this");

export function boundNames(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return name.elements.flatMap((item) => (ts.isBindingElement(item) ? boundNames(item.name) : []));
}

export const isConstant = (declaration: ts.Node): declaration is ts.VariableDeclaration =>
  ts.isVariableDeclaration(declaration) &&
  (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;

export const isDynamicImport = (node: ts.Node): node is ts.CallExpression =>
  ts.isCallExpression(node) && node.expression.kind === SyntaxKind.ImportKeyword;
