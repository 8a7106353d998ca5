// Functions of the form `(row) => ({ ...row, total: … })`.
import { ts } from "ts-morph";
import type { Summary } from "../../src/summary.js";
import { referencesTo } from "../analysis/bindings.js";
import { type FunctionNode, parametersOf, unwrap, walk } from "../analysis/syntax.js";
import type { Project } from "../project/project.js";
import { namesOf, resultOf } from "./shape.js";
import { usesOf } from "./uses.js";

/** Whether an arrow function with the same parameters and body would do the same. */
function worksAsArrow(fn: FunctionNode): boolean {
  if (ts.isArrowFunction(fn)) return true;
  let works = ts.isFunctionDeclaration(fn) || (ts.isFunctionExpression(fn) && !fn.name);
  walk(fn, ({ kind }) => {
    works &&= kind !== ts.SyntaxKind.ThisKeyword && kind !== ts.SyntaxKind.MetaProperty;
  });
  return works;
}

/** The literal that the function gives, if that starts by spreading its first argument. */
export function extendingLiteral(
  project: Project,
  fn: FunctionNode,
): ts.ObjectLiteralExpression | undefined {
  const parameters = parametersOf(fn);
  const given = resultOf(fn);
  const literal = given && unwrap(given);
  if (!literal || !ts.isObjectLiteralExpression(literal) || literal.properties.length < 2)
    return undefined;
  const [parameter] = parameters;
  if (!parameter || !ts.isIdentifier(parameter.name)) return undefined;
  if (parameters.some(({ initializer }) => initializer)) return undefined;
  // A `var` of the same name would give it another value.
  if (project.checker.getSymbolAtLocation(parameter.name)?.declarations?.length !== 1)
    return undefined;
  const [first] = literal.properties;
  const spreads =
    ts.isSpreadAssignment(first) &&
    referencesTo(project, parameter.name).some((node) => node === first.expression);
  return spreads && worksAsArrow(fn) ? literal : undefined;
}

export function additionsOf(project: Project, fn: FunctionNode): Summary["adds"] {
  const [spread, ...added] = extendingLiteral(project, fn)?.properties ?? [];
  const names = spread && namesOf(added);
  const use = names && usesOf(project, fn, spread)?.[0];
  // With any other use, it might change the row before it is copied.
  return names && use && use !== "all" ? { names, use } : undefined;
}
