// Follows a captured object through aliases, callbacks and helpers to the places that change it.
import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import {
  bindingOf,
  declarationsBehind,
  globalPath,
  likelyFunction,
  referencesTo,
} from "./bindings.js";
import {
  type Access,
  accessedKey,
  callOf,
  type FunctionNode,
  isAccess,
  isLogical,
  isWithin,
  isWrapper,
  isWritten,
  ownsThis,
  parametersOf,
  returnedExpressions,
  rootOf,
  unwrap,
  walk,
} from "./syntax.js";
import { isCallable, isHandle, isPrimitive, isRemote } from "./travel.js";

const dataTypes = /(Array|Map|Set|Date|RegExp|Buffer|DataView|URLSearchParams)$/;
const changes =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|set([A-Z]\w*)?|write([A-Z]\w*)?|swap\d+)$/;
const givesMember = /^(get|at|find|findLast|subarray)$/;
const givesCopy = /^(slice|filter|concat|values|toSorted|toReversed)$/;
const visitsMembers = /^(forEach|map|flatMap|filter|find|findLast|findIndex|some|every)$/;
const findsMember = /^(includes|indexOf|lastIndexOf|has|get)$/;
const changesFirstArgument =
  /^(Object\.(assign|defineProperty|defineProperties|setPrototypeOf)|Reflect\.(set|deleteProperty|defineProperty)|Atomics\.(?!load|wait|notify)\w+)$/;
const copyLayers: Readonly<Record<string, number>> = {
  "Object.values": 1,
  "Array.from": 1,
  "Object.entries": 2,
};

export interface Effects {
  readonly writes: ts.Node[];
  /** The receivers of `test` and `exec`, which move a /g or /y pattern on. */
  readonly matches: ts.Expression[];
  /** What it, or a part of it, is compared with or searched for. */
  readonly comparedWith: ts.Expression[];
  /** The expressions that stand for it or a part of it. */
  readonly seen: ReadonlySet<ts.Node>;
}

const equalities = new Set([
  ts.SyntaxKind.EqualsEqualsEqualsToken,
  ts.SyntaxKind.ExclamationEqualsEqualsToken,
  ts.SyntaxKind.EqualsEqualsToken,
  ts.SyntaxKind.ExclamationEqualsToken,
]);

const isObjectType = (type: ts.Type): boolean =>
  !isPrimitive(type) &&
  (type.isUnionOrIntersection()
    ? type.types.some(isObjectType)
    : (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.NonPrimitive)) !== 0 && !isCallable(type));

/** `fresh` counts the layers of new containers around the captured object; those may be changed. */
class Follower implements Effects {
  readonly writes: ts.Node[] = [];
  readonly matches: ts.Expression[] = [];
  readonly seen = new Set<ts.Node>();

  readonly comparedWith: ts.Expression[] = [];

  constructor(private readonly project: Project) {}

  value(node: ts.Expression, fresh: number): void {
    if (this.seen.has(node)) return;
    this.seen.add(node);
    const type = this.project.typeAt(node);
    if (isPrimitive(type) || isRemote(type) || isHandle(this.project, type)) return;
    const { parent } = node;
    const isBranch = ts.isConditionalExpression(parent) && parent.condition !== node;
    if (isWrapper(parent) || isLogical(parent) || isBranch)
      this.value(parent as ts.Expression, fresh);
    else if (isAccess(parent) && parent.expression === node) this.member(parent, fresh);
    else if (ts.isVariableDeclaration(parent)) this.binding(parent.name, fresh);
    else if (ts.isBinaryExpression(parent) && equalities.has(parent.operatorToken.kind)) {
      this.comparedWith.push(parent.left === node ? parent.right : parent.left);
    } else if (ts.isCaseClause(parent)) this.comparedWith.push(parent.parent.parent.expression);
    else if (ts.isCallExpression(parent)) {
      if (parent.expression === node) this.result(parent);
      else this.argument(parent, node, fresh);
    } else if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer)) {
      const isPairs = /Map$/.test(type.symbol?.name ?? "");
      this.binding(parent.initializer.declarations[0].name, isPairs ? 1 : Math.max(0, fresh - 1));
    } else if (ts.isSpreadElement(parent) && ts.isArrayLiteralExpression(parent.parent)) {
      const isPairs = /Map$/.test(type.symbol?.name ?? "");
      if (parent.parent.elements.length === 1)
        this.value(parent.parent, isPairs ? 2 : Math.max(1, fresh));
    }
  }

  private member(access: Access, fresh: number): void {
    const call = callOf(access);
    if (isWritten(access)) {
      if (fresh === 0) this.writes.push(access);
    } else if (call) this.method(call, access, fresh);
    else this.value(access, Math.max(0, fresh - 1));
  }

  private method(call: ts.CallExpression, access: Access, fresh: number): void {
    const own = likelyFunction(this.project, access);
    if (own) {
      if (fresh === 0) this.receiver(own);
      return this.result(call);
    }
    const declarations = declarationsBehind(this.project, access);
    const isBuiltIn = declarations.every(
      ({ parent }) =>
        this.project.isPlatform(parent.getSourceFile()) &&
        dataTypes.test(ts.getNameOfDeclaration(parent as ts.Declaration)?.getText() ?? ""),
    );
    const name = accessedKey(access);
    if (!isBuiltIn || name === undefined) return;
    if (fresh === 0 && changes.test(name)) this.writes.push(access);
    if (name === "test" || name === "exec") this.matches.push(access.expression);
    if (findsMember.test(name)) this.comparedWith.push(...call.arguments.slice(0, 1));
    if (givesMember.test(name)) this.value(call, Math.max(0, fresh - 1));
    if (givesCopy.test(name)) this.value(call, Math.max(1, fresh));
    if (visitsMembers.test(name) && call.arguments.length > 0) {
      this.parameter(likelyFunction(this.project, call.arguments[0]), 0, Math.max(0, fresh - 1));
    }
  }

  private receiver(method: FunctionNode): void {
    walk(method, (node) => {
      if (node.kind === ts.SyntaxKind.ThisKeyword) this.value(node as ts.Expression, 0);
      return !ownsThis(node);
    });
  }

  /** A captured function may hand out something that it captured in turn. */
  private result(call: ts.CallExpression): void {
    const callee = likelyFunction(this.project, call.expression);
    const isShared = (returned: ts.Expression): boolean => {
      const root = rootOf(returned);
      if (!ts.isIdentifier(root)) return root.kind === ts.SyntaxKind.ThisKeyword;
      const binding = bindingOf(this.project, root);
      return binding.kind === "local" && !isWithin(binding.declaration, callee!);
    };
    if (callee && returnedExpressions(callee).some(isShared)) this.value(call, 0);
  }

  private argument(call: ts.CallExpression, argument: ts.Expression, fresh: number): void {
    const at = call.arguments.indexOf(argument);
    const path = globalPath(this.project, call.expression) ?? "";
    if (path === "Object.is") this.comparedWith.push(...call.arguments);
    if (at === 0 && fresh === 0 && changesFirstArgument.test(path)) this.writes.push(call);
    else if (call.arguments.length === 1 && Object.hasOwn(copyLayers, path)) {
      this.value(call, Math.max(fresh, copyLayers[path]) + (path === "Array.from" ? 1 : 0));
    } else if (!call.arguments.slice(0, at).some(ts.isSpreadElement)) {
      this.parameter(likelyFunction(this.project, call.expression), at, fresh);
      const callee = unwrap(call.expression);
      const isSeed =
        at === 1 && isAccess(callee) && /^reduce(Right)?$/.test(accessedKey(callee) ?? "");
      if (isSeed) this.parameter(likelyFunction(this.project, call.arguments[0]), 0, fresh);
    }
  }

  private parameter(fn: FunctionNode | undefined, at: number, fresh: number): void {
    const parameter = fn && parametersOf(fn)[at];
    if (parameter) this.binding(parameter.name, parameter.dotDotDotToken ? fresh + 1 : fresh);
  }

  private binding(name: ts.BindingName, fresh: number): void {
    if (ts.isIdentifier(name)) {
      const references = referencesTo(this.project, name);
      // A variable that is given other values may no longer hold the capture when it is changed.
      if (!references.some(isWritten)) for (const node of references) this.value(node, fresh);
      return;
    }
    for (const element of name.elements) {
      if (!ts.isBindingElement(element)) continue;
      this.binding(
        element.name,
        element.dotDotDotToken ? Math.max(1, fresh) : Math.max(0, fresh - 1),
      );
    }
  }
}

/** What happens to a variable, and to all that it holds, by way of these uses of it. */
export function effectsOn(project: Project, references: readonly ts.Expression[]): Effects {
  const follower = new Follower(project);
  for (const reference of references) {
    if (isWritten(reference)) follower.writes.push(reference);
    else follower.value(reference, 0);
  }
  return follower;
}

/** The captures that are compared by identity with an object that is no part of any capture. */
export function identified(project: Project, captures: ReadonlyMap<string, Effects>): string[] {
  const effects = [...captures.values()];
  const isStranger = (other: ts.Expression): boolean =>
    !effects.some(({ seen }) => seen.has(other)) && isObjectType(project.typeAt(other));
  return [...captures.keys()].filter((name) => captures.get(name)!.comparedWith.some(isStranger));
}

/** The flags of the pattern that the expression was declared to be, where they are written out. */
export function patternFlags(
  project: Project,
  expression: ts.Expression,
  depth = 0,
): string | undefined {
  const node = unwrap(expression);
  if (ts.isRegularExpressionLiteral(node)) return node.text.slice(node.text.lastIndexOf("/") + 1);
  if (ts.isCallOrNewExpression(node) && globalPath(project, node.expression) === "RegExp") {
    const flags = node.arguments?.[1];
    return flags && ts.isStringLiteralLike(flags) ? flags.text : undefined;
  }
  if (depth > 8 || !(ts.isIdentifier(node) || isAccess(node))) return undefined;
  const [declaration] = declarationsBehind(project, node);
  const isInitialised =
    declaration &&
    (ts.isVariableDeclaration(declaration) ||
      ts.isPropertyAssignment(declaration) ||
      ts.isPropertyDeclaration(declaration));
  return isInitialised && declaration.initializer
    ? patternFlags(project, declaration.initializer, depth + 1)
    : undefined;
}
