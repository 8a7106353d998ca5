// Which parts of its arguments a function looks at. Readers leave the rest unbuilt, so every
// doubt is answered with "all".
import { ts } from "ts-morph";
import { eitherUse, unused, type Use } from "../../src/summary.js";
import { certainFunction, referencesTo } from "../analysis/bindings.js";
import {
  type Access,
  accessedKey,
  callOf,
  type FunctionNode,
  isAccess,
  isReference,
  isWrapper,
  isWritten,
  nameText,
  parametersOf,
  walk,
  withWrappers,
} from "../analysis/syntax.js";
import type { Project } from "../project/project.js";

/** Whether the function can reach arguments by other means than a name for each. */
function isVariadic(fn: FunctionNode): boolean {
  let found = fn.parameters.some((parameter) => parameter.dotDotDotToken);
  walk(fn, (node) => {
    found ||= isReference(node) && (node.text === "arguments" || node.text === "eval");
  });
  return found;
}

/** For a value that is checked for being there, even if nothing in it is read. */
const atLeastPresent = (use: Use): Use => (use !== "all" && use.length === 0 ? "all" : use);

class UseFinder {
  private readonly variables = new Map<ts.Identifier, Use>();

  constructor(
    private readonly project: Project,
    private readonly ignored: ts.Node | undefined,
  ) {}

  declared({ name, initializer }: ts.ParameterDeclaration | ts.BindingElement): Use {
    return initializer ? atLeastPresent(this.bound(name)) : this.bound(name);
  }

  private bound(name: ts.BindingName): Use {
    if (ts.isIdentifier(name)) return this.variable(name);
    const uses = name.elements.map((element, at): Use => {
      if (!ts.isBindingElement(element)) return unused;
      const key = ts.isArrayBindingPattern(name)
        ? String(at)
        : nameText(element.propertyName ?? element.name);
      return element.dotDotDotToken || key === undefined ? "all" : [[key, this.declared(element)]];
    });
    return atLeastPresent(uses.reduce(eitherUse, unused));
  }

  private variable(name: ts.Identifier): Use {
    if (!this.variables.has(name)) {
      // Stands while the answer is worked out, so that recursion ends.
      this.variables.set(name, "all");
      const uses = referencesTo(this.project, name).map((reference) => this.value(reference));
      this.variables.set(name, uses.reduce(eitherUse, unused));
    }
    return this.variables.get(name)!;
  }

  private value(node: ts.Node): Use {
    const { parent } = node;
    if (parent === this.ignored) return unused;
    if (isWrapper(parent)) return this.value(parent);
    if (isAccess(parent) && parent.expression === node) return this.member(parent);
    if (ts.isCallExpression(parent) && parent.expression !== node)
      return this.argument(parent, node);
    const isAlias = ts.isVariableDeclaration(parent) && parent.initializer === node;
    const isDisposed = isAlias && (ts.getCombinedNodeFlags(parent) & ts.NodeFlags.Using) !== 0;
    return isAlias && !isDisposed ? this.bound(parent.name) : "all";
  }

  private member(access: Access): Use {
    const key = accessedKey(access);
    const isReceiver = callOf(access) || ts.isTaggedTemplateExpression(withWrappers(access).parent);
    return key === undefined || isReceiver || isWritten(access)
      ? "all"
      : [[key, this.value(access)]];
  }

  private argument(call: ts.CallExpression, argument: ts.Node): Use {
    const helper = certainFunction(this.project, call.expression);
    if (!helper || isVariadic(helper) || call.arguments.some(ts.isSpreadElement)) return "all";
    const parameter = parametersOf(helper)[call.arguments.indexOf(argument as ts.Expression)];
    return parameter ? this.declared(parameter) : unused;
  }
}

/** An argument that stands directly in `ignored` is not taken to be used there. */
export function usesOf(project: Project, fn: FunctionNode, ignored?: ts.Node): Use[] | undefined {
  if (isVariadic(fn)) return undefined;
  const finder = new UseFinder(project, ignored);
  return parametersOf(fn).map((parameter) => finder.declared(parameter));
}
