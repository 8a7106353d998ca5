import { ts } from "ts-morph";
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
function soleExpression(fn: FunctionNode): ts.Expression | undefined {
  if (fn.asteriskToken || hasModifier(fn, ts.SyntaxKind.AsyncKeyword)) return undefined;
  if (!ts.isBlock(fn.body!)) return unwrap(fn.body!);
  const [first, ...rest] = fn.body.statements;
  const returned = first && rest.length === 0 && ts.isReturnStatement(first) && first.expression;
  return returned ? unwrap(returned) : undefined;
}

/** The separator, if the whole function is `(text) => text.split(LITERAL)`. */
export function splitsOn(fn: FunctionNode): string | undefined {
  const [parameter, ...others] = parametersOf(fn);
  if (!parameter || others.length > 0 || parameter.initializer || parameter.dotDotDotToken)
    return undefined;
  const call = soleExpression(fn);
  if (
    !call ||
    !ts.isCallExpression(call) ||
    ts.isOptionalChain(call) ||
    call.arguments.length !== 1
  )
    return undefined;
  const callee = call.expression;
  if (!ts.isPropertyAccessExpression(callee) || callee.name.text !== "split") return undefined;
  const receiver = unwrap(callee.expression);
  const separator = unwrap(call.arguments[0]);
  const isOnParameter =
    ts.isIdentifier(receiver) &&
    ts.isIdentifier(parameter.name) &&
    receiver.text === parameter.name.text;
  return isOnParameter && ts.isStringLiteralLike(separator) ? separator.text : undefined;
}

/** Whether all that the function does with its first argument is to call `split` on it. */
export function onlySplits(project: Project, fn: FunctionNode): boolean {
  const [parameter] = parametersOf(fn);
  if (!parameter || !ts.isIdentifier(parameter.name)) return false;
  const references = referencesTo(project, parameter.name);
  const isSplit = ({ parent }: ts.Node): boolean =>
    ts.isPropertyAccessExpression(parent) &&
    parent.name.text === "split" &&
    callOf(parent) !== undefined;
  return references.length > 0 && references.every(isSplit);
}
