import { ts } from "ts-morph";
import type { Summary } from "../../src/summary.js";
import { type FunctionNode, hasModifier, nameText, unwrap } from "../analysis/syntax.js";

function returnsIn(node: ts.Node): number {
  let count = ts.isReturnStatement(node) ? 1 : 0;
  node.forEachChild((child) => void (count += ts.isFunctionLike(child) ? 0 : returnsIn(child)));
  return count;
}

/** The expression that every call which does not throw gives. */
export function resultOf(fn: FunctionNode): ts.Expression | undefined {
  if (fn.asteriskToken || hasModifier(fn, ts.SyntaxKind.AsyncKeyword)) return undefined;
  if (!ts.isBlock(fn.body!)) return fn.body;
  const last = fn.body.statements.at(-1);
  return last && ts.isReturnStatement(last) && returnsIn(fn.body) === 1
    ? last.expression
    : undefined;
}

/** The length or the property names of the literal that the function gives, if it gives only that. */
export function shapeOf(fn: FunctionNode): Summary["shape"] {
  const given = resultOf(fn);
  const literal = given && unwrap(given);
  if (literal && ts.isArrayLiteralExpression(literal)) {
    const irregular = literal.elements.some(
      (part) => ts.isSpreadElement(part) || ts.isOmittedExpression(part),
    );
    return irregular ? undefined : literal.elements.length;
  }
  return literal && ts.isObjectLiteralExpression(literal) ? namesOf(literal.properties) : undefined;
}

/** Undefined unless each is a plain property, with a name of its own. */
export function namesOf(properties: readonly ts.ObjectLiteralElementLike[]): string[] | undefined {
  const names = properties.map((property) =>
    ts.isPropertyAssignment(property) || ts.isShorthandPropertyAssignment(property)
      ? nameText(property.name)
      : undefined,
  );
  const plain = names.every((name): name is string => name !== undefined && name !== "__proto__");
  return plain && new Set(names).size === names.length ? names : undefined;
}
