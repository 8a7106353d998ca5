// An imported module may keep what it has computed. Each rank then has a cache of its own, which
// no result can reveal, provided that the cache is used in exactly these ways.
import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import { freeVariables, referencesTo } from "./bindings.js";
import {
  accessedKey,
  callOf,
  type FunctionNode,
  isAccess,
  isAssignment,
  isFunctionWithBody,
  isWithin,
  isWritten,
  parametersOf,
  returnedExpressions,
  unwrap,
} from "./syntax.js";

const { SyntaxKind } = ts;
const squeezed = (node: ts.Node): string =>
  unwrap(node as ts.Expression)
    .getText()
    .replace(/\s+/g, "");

const isAbsenceTest = (condition: ts.Expression, subject: string): boolean =>
  ["!#", "#===undefined", "#==null", "#===null"].some(
    (form) => squeezed(condition) === form.replace("#", () => subject),
  );

const isPresenceTest = (condition: ts.Expression, subject: string): boolean =>
  ["#", "#!==undefined", "#!=null"].some(
    (form) => squeezed(condition) === form.replace("#", () => subject),
  );

/** Whether `node` runs only when one of `subjects` was found missing. */
function runsOnMiss(node: ts.Node, fn: FunctionNode, subjects: readonly string[]): boolean {
  const guard = ts.findAncestor(node, ts.isIfStatement);
  if (guard && isWithin(guard, fn) && isWithin(node, guard.thenStatement)) {
    if (subjects.some((subject) => isAbsenceTest(guard.expression, subject))) return true;
  }
  const returns = (branch: ts.Statement): boolean =>
    ts.isReturnStatement(
      ts.isBlock(branch) && branch.statements.length === 1 ? branch.statements[0] : branch,
    );
  const earlier = ts.isBlock(fn.body!) ? fn.body.statements.filter((s) => s.end <= node.pos) : [];
  return earlier
    .filter(ts.isIfStatement)
    .some(
      ({ expression, thenStatement }) =>
        returns(thenStatement) && subjects.some((subject) => isPresenceTest(expression, subject)),
    );
}

/** `value ??= make()` in a function with no parameters, which only returns `value`. */
function isLazyValue(fn: FunctionNode, name: string, uses: readonly ts.Identifier[]): boolean {
  const writes = uses.filter(isWritten).map((use) => use.parent);
  const [write] = writes;
  if (parametersOf(fn).length > 0 || writes.length !== 1 || !isAssignment(write)) return false;
  const { kind } = write.operatorToken;
  const isOnce =
    kind === SyntaxKind.QuestionQuestionEqualsToken ||
    kind === SyntaxKind.BarBarEqualsToken ||
    (kind === SyntaxKind.EqualsToken && runsOnMiss(write, fn, [name]));
  return (
    isOnce &&
    returnedExpressions(fn).every((node) => squeezed(node) === name || unwrap(node) === write)
  );
}

/** A map from a function's one argument to its result, filled on a miss. */
function isMemoTable(
  project: Project,
  fn: FunctionNode,
  name: string,
  uses: readonly ts.Identifier[],
): boolean {
  const [parameter, ...others] = parametersOf(fn);
  if (!parameter || others.length > 0 || !ts.isIdentifier(parameter.name)) return false;
  const key = parameter.name.text;
  const stores: ts.CallExpression[] = [];
  const lookups = [`${name}.get(${key})`];
  for (const { parent } of uses) {
    const call = isAccess(parent) ? callOf(parent) : undefined;
    const method = call && accessedKey(parent as ts.PropertyAccessExpression);
    if (!call || !call.arguments[0] || squeezed(call.arguments[0]) !== key) return false;
    if (method === "set") stores.push(call);
    else if (method === "get" && ts.isVariableDeclaration(call.parent))
      lookups.push(call.parent.name.getText());
    else if (method !== "get" && method !== "has") return false;
  }
  const [store] = stores;
  if (stores.length !== 1 || store.arguments.length !== 2) return false;
  const stored = unwrap(store.arguments[1]);
  const results = [...lookups, squeezed(isAssignment(stored) ? stored.left : stored)];
  const isChangedAfter = freeVariables(project, fn.body!).some(
    ({ name: free, references }) => free === key && references.some(isWritten),
  );
  return (
    !isChangedAfter &&
    runsOnMiss(store, fn, [...lookups, `${name}.has(${key})`]) &&
    returnedExpressions(fn).every((node) => results.includes(squeezed(node)))
  );
}

/** Whether a module's variable is nothing but the cache of one function. */
export function isMemo(project: Project, declaration: ts.Declaration): boolean {
  if (!ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return false;
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export) return false;
  const uses = referencesTo(project, declaration.name);
  const owners = new Set(uses.map((use) => ts.findAncestor(use, isFunctionWithBody)));
  const [fn] = owners;
  // A nested function or a method could bring in more than its argument.
  if (
    owners.size !== 1 ||
    !fn ||
    ts.isMethodDeclaration(fn) ||
    ts.findAncestor(fn.parent, ts.isFunctionLike)
  )
    return false;
  const { text } = declaration.name;
  return isLazyValue(fn, text, uses) || isMemoTable(project, fn, text, uses);
}
