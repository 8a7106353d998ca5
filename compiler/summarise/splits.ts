import { ts } from "ts-morph";
import { type FunctionNode, hasModifier, parametersOf, unwrap } from "../analysis/syntax.js";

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
