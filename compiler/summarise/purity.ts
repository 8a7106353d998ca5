// Whether a function's result depends on its arguments and captured data alone, and calling it
// changes nothing. It may throw. Whatever is not recognised counts as impure.
import { ts } from "ts-morph";
import {
  bindingOf,
  certainFunction,
  declarationsBehind,
  isModuleObject,
  isReassigned,
} from "../analysis/bindings.js";
import {
  type Access,
  type FunctionNode,
  hasModifier,
  isAccess,
  isAssignment,
  isConstant,
  isFunctionLiteral,
  isReference,
  isWithin,
  isWritten,
  unwrap,
  walk,
} from "../analysis/syntax.js";
import { isCallable, isPrimitive, travelOf } from "../analysis/travel.js";
import { patternFlags } from "../analysis/writes.js";
import type { Project } from "../project/project.js";
import {
  builtInFunction,
  isGlobalConstant,
  isPureConstruction,
  isReiterable,
} from "../analysis/built-ins.js";

const { SyntaxKind } = ts;
const neverPure = new Set([
  SyntaxKind.ThisKeyword,
  SyntaxKind.SuperKeyword,
  SyntaxKind.MetaProperty,
  SyntaxKind.AwaitExpression,
  SyntaxKind.YieldExpression,
  SyntaxKind.TaggedTemplateExpression,
  SyntaxKind.ClassDeclaration,
  SyntaxKind.ClassExpression,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.GetAccessor,
  SyntaxKind.SetAccessor,
  SyntaxKind.JsxElement,
  SyntaxKind.JsxSelfClosingElement,
  SyntaxKind.JsxFragment,
]);

class PurityCheck {
  /** `entered` is shared with the checks of helpers. One that is under way is taken to be pure. */
  constructor(
    private readonly project: Project,
    private readonly fn: FunctionNode,
    private readonly entered: Set<ts.Node>,
  ) {}

  /** For the function itself, or for one that it calls or passes as a callback. */
  function(fn: FunctionNode): boolean {
    if (fn.asteriskToken || hasModifier(fn, SyntaxKind.AsyncKeyword)) return false;
    if (this.entered.has(fn)) return true;
    this.entered.add(fn);
    return (
      isWithin(fn, this.fn) ? this : new PurityCheck(this.project, fn, this.entered)
    ).children(fn);
  }

  private children(parent: ts.Node): boolean {
    let isPure = true;
    walk(parent, (node) => {
      isPure &&= this.node(node);
      return false;
    });
    return isPure;
  }

  private typeOf(node: ts.Node): ts.Type {
    return this.project.typeAt(node);
  }

  private node(node: ts.Node): boolean {
    if (neverPure.has(node.kind)) return false;
    // A named local function is checked where it is called. Any other would escape.
    if (ts.isFunctionDeclaration(node)) return true;
    if (isFunctionLiteral(node))
      return isConstant(node.parent) && ts.isIdentifier(node.parent.name);
    if (isReference(node)) return this.variable(node);
    if (isAccess(node)) return this.access(node);
    if (ts.isCallExpression(node)) return this.call(node);
    if (ts.isNewExpression(node)) {
      const given = node.arguments ?? [];
      return (
        isPureConstruction(this.project, node) &&
        given.every((item) => this.node(item) && this.isIterable(item))
      );
    }
    if (ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.Using) return false;
    if (
      (ts.isForOfStatement(node) || ts.isSpreadElement(node)) &&
      !this.isIterable(node.expression)
    )
      return false;
    if (ts.isArrayBindingPattern(node) && !isReiterable(this.project, this.typeOf(node)))
      return false;
    if (
      ts.isBindingElement(node) &&
      !isPrimitive(this.typeOf(node.parent)) &&
      this.hasGetter(node.parent)
    )
      return false;
    if (ts.isArrayLiteralExpression(node) && isWritten(node)) {
      if (!isAssignment(node.parent) || !this.isIterable(node.parent.right)) return false;
    }
    return this.children(node);
  }

  private hasGetter(node: ts.Node): boolean {
    const members = this.project.checker.getNonNullableType(this.typeOf(node)).getProperties();
    return members.some((member) => this.isOwnGetter(member.declarations ?? []));
  }

  private isOwnGetter(declarations: readonly ts.Declaration[]): boolean {
    return declarations.some(
      (node) => ts.isAccessor(node) && !this.project.isPlatform(node.getSourceFile()),
    );
  }

  private isIterable(expression: ts.Expression): boolean {
    const node = unwrap(expression);
    const name = ts.isCallExpression(node)
      ? builtInFunction(this.project, node.expression)?.name
      : undefined;
    return (
      /^(keys|values|entries|matchAll)$/.test(name ?? "") ||
      isReiterable(this.project, this.typeOf(node))
    );
  }

  private variable(name: ts.Identifier): boolean {
    const binding = bindingOf(this.project, name);
    if (binding.kind === "global") return isGlobalConstant(this.project, name);
    const isOwn = binding.kind === "local" && isWithin(binding.declaration, this.fn);
    if (isOwn) return !isCallable(this.typeOf(name)) && !certainFunction(this.project, name);
    return !isWritten(name) && this.isProjectData(name);
  }

  /** Captured data is a snapshot that no handler may change. A package's may change at any time. */
  private isProjectData(node: ts.Identifier | Access): boolean {
    const declarations = declarationsBehind(this.project, node);
    const isOurs =
      declarations.length > 0 &&
      declarations.every((at) => this.project.isSource(at.getSourceFile()));
    const symbol = this.project.checker.getSymbolAtLocation(node);
    const type =
      symbol && !ts.isShorthandPropertyAssignment(node.parent)
        ? this.project.checker.getTypeOfSymbol(symbol)
        : this.typeOf(node);
    return isOurs && travelOf(this.project, type).kind === "data";
  }

  private access(node: Access): boolean {
    if (isGlobalConstant(this.project, node)) return !isWritten(node);
    if (isModuleObject(this.project, node.expression))
      return !isWritten(node) && this.isProjectData(node);
    if (isWritten(node) && !this.isFresh(node.expression)) return false;
    const declarations = declarationsBehind(this.project, node);
    const isComputed = ts.isElementAccessExpression(node) && declarations.length === 0;
    const mayRunCode = isComputed
      ? this.hasGetter(node.expression)
      : this.isOwnGetter(declarations);
    return !mayRunCode && !isCallable(this.typeOf(node)) && this.children(node);
  }

  /** Whether the object was made during this very call, so that changing it is no effect. */
  private isFresh(expression: ts.Expression, depth = 0): boolean {
    const node = unwrap(expression);
    if (
      ts.isArrayLiteralExpression(node) ||
      ts.isObjectLiteralExpression(node) ||
      ts.isNewExpression(node)
    )
      return true;
    if (ts.isCallExpression(node)) {
      const builtIn = builtInFunction(this.project, node.expression);
      const givesReceiver = builtIn?.receiver && /^(sort|reverse|fill)$/.test(builtIn.name);
      return givesReceiver ? this.isFresh(builtIn.receiver, depth) : builtIn?.isCopier === true;
    }
    const binding = ts.isIdentifier(node) && depth < 8 ? bindingOf(this.project, node) : undefined;
    if (binding?.kind !== "local" || !isWithin(binding.declaration, this.fn)) return false;
    const { declaration } = binding;
    if (
      !ts.isVariableDeclaration(declaration) ||
      !declaration.initializer ||
      binding.symbol.declarations!.length > 1
    )
      return false;
    return (
      !isReassigned(this.project, declaration.name as ts.Identifier) &&
      this.isFresh(declaration.initializer, depth + 1)
    );
  }

  private callback(node: ts.Expression): boolean {
    const fn = certainFunction(this.project, node);
    if (fn) return this.function(fn);
    const builtIn = builtInFunction(this.project, node);
    return (
      builtIn !== undefined && !builtIn.receiver && !builtIn.takesCallback && !builtIn.iterates
    );
  }

  /** A pattern that is written in place starts afresh. Any other must not keep its position. */
  private isSteady(pattern: ts.Expression, stateful: RegExp): boolean {
    const flags = patternFlags(this.project, pattern);
    return (
      ts.isRegularExpressionLiteral(unwrap(pattern)) ||
      (flags !== undefined && !stateful.test(flags))
    );
  }

  private call({ expression, arguments: given }: ts.CallExpression): boolean {
    const helper = certainFunction(this.project, expression);
    if (helper) return this.function(helper) && given.every((argument) => this.node(argument));
    const builtIn = builtInFunction(this.project, expression);
    if (!builtIn) return false;
    const { name, receiver } = builtIn;
    if (receiver && !this.node(receiver)) return false;
    if (builtIn.changesReceiver && !this.isFresh(receiver!)) return false;
    if (receiver && /^(test|exec)$/.test(name) && !this.isSteady(receiver, /[gy]/)) return false;
    return given.every((argument, at) => {
      const type = this.typeOf(argument);
      if (isCallable(type)) return builtIn.takesCallback && this.callback(argument);
      const isUnknown = (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
      const isOperand = at === 0 && /^(parse|stringify)$/.test(name);
      if (isUnknown && builtIn.takesCallback && !isOperand) return false;
      if (type.symbol?.name === "RegExp" && !this.isSteady(argument, /y/)) return false;
      const isLength = ts.isObjectLiteralExpression(argument) && argument.properties.length === 1;
      return (
        (at > 0 || !builtIn.iterates || isLength || this.isIterable(argument)) &&
        this.node(argument)
      );
    });
  }
}

export const isPure = (project: Project, fn: FunctionNode): boolean =>
  new PurityCheck(project, fn, new Set()).function(fn);
