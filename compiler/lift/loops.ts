// A handler that is written inside a loop of sends is made once for the loop, not once a message.
// That cannot be told from the original: it closes over the same variables, and a send reads its
// captures and keeps no hold of the function.
import { ts } from "ts-morph";
import { freeVariables } from "../analysis/bindings.js";
import { accessedKey, isAccess, isWithin, unwrap } from "../analysis/syntax.js";
import { isHandle } from "../analysis/travel.js";
import type { Project } from "../project/project.js";
import type { Lifting } from "./lifting.js";
import { type Need, type Part, rangeOf } from "./need.js";

/** Whether the function is given straight to an `async…` method of `comm` or of a container. */
function isSent(project: Project, fn: ts.Node): boolean {
  if (!ts.isArrowFunction(fn) || !ts.isCallExpression(fn.parent)) return false;
  const callee = unwrap(fn.parent.expression);
  if (!isAccess(callee) || !accessedKey(callee)?.startsWith("async")) return false;
  return isHandle(project, project.typeAt(callee.expression));
}

/** The outermost loop around `fn`, in the same function, that declares none of its captures. */
function invariantLoop(project: Project, fn: ts.Node): ts.Node | undefined {
  const declarations = freeVariables(project, fn).flatMap(({ binding }) =>
    binding.kind === "local" ? [binding.declaration] : [],
  );
  let loop: ts.Node | undefined;
  for (let node = fn.parent; node && !ts.isFunctionLike(node); node = node.parent) {
    if (ts.isClassLike(node) || declarations.some((inner) => isWithin(inner, node))) break;
    const isItsLabel = ts.isLabeledStatement(node) && node.statement === loop;
    if (isItsLabel || ts.isIterationStatement(node, false)) loop = node;
  }
  return loop;
}

/** The expression `made`, which makes `fn`, in a form that does so only once for its loop. */
export function onceForLoop(lifting: Lifting, need: Need, fn: ts.Node, made: Part[]): Part[] {
  const { project, table } = lifting;
  const loop = isSent(project, fn) && invariantLoop(project, fn);
  if (!loop) return made;
  const name = `${table}_made${fn.pos}`;
  const parts = [`{ let ${name}; `, rangeOf(loop), " }"];
  // Each handler in the loop puts a block of its own around it.
  need.splices.push({ ...rangeOf(loop), parts, layer: fn.pos });
  return [`(${name} ??= `, ...made, ")"];
}
