import { ts } from "ts-morph";
import type { Summary } from "../../src/summary.js";
import { referencesTo } from "../analysis/bindings.js";
import {
  callOf,
  type FunctionNode,
  hasModifier,
  parametersOf,
  unwrap,
} from "../analysis/syntax.js";
import type { Project } from "../project/project.js";

/** The expression that is all there is to a plain function. */
export function soleExpression(fn: FunctionNode): ts.Expression | undefined {
  if (fn.asteriskToken || hasModifier(fn, ts.SyntaxKind.AsyncKeyword)) return undefined;
  if (!ts.isBlock(fn.body!)) return unwrap(fn.body!);
  const [first, ...rest] = fn.body.statements;
  const returned = first && rest.length === 0 && ts.isReturnStatement(first) && first.expression;
  return returned ? unwrap(returned) : undefined;
}

export function separatorOf({ arguments: given }: ts.CallExpression): string | undefined {
  const separator = given.length === 1 ? unwrap(given[0]) : undefined;
  return separator && ts.isStringLiteralLike(separator) ? separator.text : undefined;
}

/** The separator, if the whole function is `(text) => text.split(LITERAL)`. */
export function splitsOn(fn: FunctionNode): string | undefined {
  const [parameter, ...others] = parametersOf(fn);
  if (!parameter || others.length > 0 || parameter.initializer || parameter.dotDotDotToken)
    return undefined;
  const call = soleExpression(fn);
  if (!call || !ts.isCallExpression(call) || ts.isOptionalChain(call)) return undefined;
  const callee = call.expression;
  if (!ts.isPropertyAccessExpression(callee) || callee.name.text !== "split") return undefined;
  const receiver = unwrap(callee.expression);
  const isOnParameter =
    ts.isIdentifier(receiver) &&
    ts.isIdentifier(parameter.name) &&
    receiver.text === parameter.name.text;
  return isOnParameter ? separatorOf(call) : undefined;
}

/** Set if all that the function does with its first argument is to call `split` on it. */
export function splitting(
  project: Project,
  fn: FunctionNode,
): Pick<Summary, "onlySplits" | "separator"> {
  const [parameter] = parametersOf(fn);
  if (!parameter || !ts.isIdentifier(parameter.name)) return {};
  const calls = referencesTo(project, parameter.name).map(({ parent }) =>
    ts.isPropertyAccessExpression(parent) && parent.name.text === "split"
      ? callOf(parent)
      : undefined,
  );
  if (calls.length === 0 || !calls.every((call) => call !== undefined)) return {};
  const separators = new Set(calls.map(separatorOf));
  return { onlySplits: true, separator: separators.size === 1 ? [...separators][0] : undefined };
}
