// The one rule that finds code to lift: an expression given where a `Remote<T>` is expected.
import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import {
  isAssignment,
  isPrimitiveLiteral,
  isWritten,
  nameText,
  walk,
  withWrappers,
} from "./syntax.js";
import { isRemote } from "./travel.js";

export interface RemoteSite {
  readonly node: ts.Expression | ts.MethodDeclaration;
  /** Written in `remote(…)` or given to a `Remote` variable, which asks for one on each rank. */
  readonly isExplicit: boolean;
}

/** The children of `node` whose type something else may dictate. */
function givenIn(node: ts.Node): ReadonlyArray<ts.Expression | undefined> {
  if (ts.isCallOrNewExpression(node)) return node.arguments ?? [];
  if (ts.isArrayLiteralExpression(node)) return isWritten(node) ? [] : node.elements;
  if (ts.isPropertyAssignment(node)) return isWritten(node.parent) ? [] : [node.initializer];
  if (ts.isShorthandPropertyAssignment(node)) return isWritten(node.parent) ? [] : [node.name];
  if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node))
    return node.type ? [node.initializer] : [];
  if (ts.isParameter(node) || ts.isBindingElement(node)) return [node.initializer];
  if (ts.isReturnStatement(node) || ts.isYieldExpression(node)) return [node.expression];
  if (ts.isAssertionExpression(node) || ts.isSatisfiesExpression(node)) return [node.expression];
  if (ts.isTemplateSpan(node))
    return ts.isTaggedTemplateExpression(node.parent.parent) ? [node.expression] : [];
  if (ts.isArrowFunction(node)) return ts.isBlock(node.body) ? [] : [node.body];
  return isAssignment(node) ? [node.right] : [];
}

const isNeverCode = (node: ts.Expression): boolean =>
  isPrimitiveLiteral(node) ||
  ts.isTemplateExpression(node) ||
  ts.isPrefixUnaryExpression(node) ||
  ts.isOmittedExpression(node);

export function isRemoteCall(project: Project, node: ts.Node): boolean {
  if (!ts.isCallExpression(node)) return false;
  const declaration = project.checker.getResolvedSignature(node)?.declaration;
  return (
    declaration !== undefined &&
    ts.isFunctionDeclaration(declaration) &&
    declaration.name?.text === "remote" &&
    project.isRankflow(declaration.getSourceFile())
  );
}

function expectsRemote(project: Project, node: ts.Expression): boolean {
  const { checker } = project;
  const expected = checker.getContextualType(node);
  if (!expected) return false;
  if (isRemote(expected)) return true;
  // `Remote<any>` is `any`, so only the parameter as it was declared can tell.
  const call = node.parent;
  if (!(expected.flags & ts.TypeFlags.Any) || !ts.isCallOrNewExpression(call)) return false;
  const parameter =
    checker.getResolvedSignature(call)?.declaration?.parameters[call.arguments!.indexOf(node)];
  return parameter !== undefined && isRemote(project.typeAt(parameter));
}

/** The members of an array or object that is given whole, where its members are to be `Remote`. */
function expectsRemoteMembers(project: Project, node: ts.Expression): boolean {
  const { checker } = project;
  if (ts.isSpreadElement(node) || !(ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)))
    return false;
  const hasRemoteMember = (type: ts.Type | undefined): boolean => {
    const present = type && checker.getNonNullableType(type);
    if (!present || !(present.flags & ts.TypeFlags.Object)) return false;
    const indexed = checker.getIndexInfosOfType(present).map((info) => info.type);
    if (indexed.length > 0) return indexed.some(isRemote);
    const isField = (member: ts.Symbol): boolean => (member.flags & ts.SymbolFlags.Property) !== 0;
    return present.getProperties().some((m) => isField(m) && isRemote(checker.getTypeOfSymbol(m)));
  };
  const expected = checker.getContextualType(node);
  const actual = project.typeAt(node);
  return expected !== actual && hasRemoteMember(expected) && !hasRemoteMember(actual);
}

function isRemoteMethod({ checker }: Project, method: ts.MethodDeclaration): boolean {
  const holder =
    ts.isObjectLiteralExpression(method.parent) && checker.getContextualType(method.parent);
  if (!holder) return false;
  const present = checker.getNonNullableType(holder);
  const member = present.getProperty(nameText(method.name) ?? "");
  const expected = member ? checker.getTypeOfSymbol(member) : present.getStringIndexType();
  return expected !== undefined && isRemote(expected);
}

export interface Sites {
  readonly sites: readonly RemoteSite[];
  /** Variables that bring functions to `Remote` options or to a list of `Remote` values. */
  readonly holders: readonly ts.Expression[];
}

export function findSites(project: Project, file: ts.SourceFile): Sites {
  const sites: RemoteSite[] = [];
  const holders: ts.Expression[] = [];
  const found = new Set<ts.Node>();
  walk(file, (parent) => {
    if (ts.isMethodDeclaration(parent) && isRemoteMethod(project, parent)) {
      sites.push({ node: parent, isExplicit: false });
    }
    for (const node of givenIn(parent)) {
      if (!node || isNeverCode(node) || found.has(withWrappers(node))) continue;
      if (expectsRemote(project, node)) {
        found.add(withWrappers(node));
        const isExplicit = ts.isVariableDeclaration(parent) || isRemoteCall(project, parent);
        if (ts.isSpreadElement(node)) holders.push(node.expression);
        else sites.push({ node, isExplicit });
      } else if (ts.isCallOrNewExpression(parent) && expectsRemoteMembers(project, node)) {
        holders.push(node);
      }
    }
  });
  return { sites, holders };
}
