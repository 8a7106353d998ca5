// A captured variable travels as the value that it has when the run starts, so every expression
// that can put code into it is lifted.
import { ts } from "ts-morph";
import { bindingOf, globalPath, referencesTo, valueDeclarations } from "../analysis/bindings.js";
import {
  accessedKey,
  callOf,
  isAccess,
  isAssignment,
  isFunctionWithBody,
  nameText,
  unwrap,
  withWrappers,
} from "../analysis/syntax.js";
import { type Travel, travelOf } from "../analysis/travel.js";
import { needClass } from "./classes.js";
import { needFunction } from "./functions.js";
import type { Lifting } from "./lifting.js";
import { type Need, rangeOf } from "./need.js";
import { captureParameter, captureResource } from "./problems.js";
import { needValue } from "./values.js";

type Variable = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

/** The expressions that are stored in the variable, or in anything that it holds, after it is declared. */
function storedLater({ project }: Lifting, name: ts.Identifier): ts.Expression[] {
  return referencesTo(project, name).flatMap((reference) => {
    let place = withWrappers(reference);
    while (isAccess(place.parent) && place.parent.expression === place)
      place = withWrappers(place.parent);
    const { parent } = place;
    if (isAssignment(parent) && parent.left === place) return [parent.right];
    const method = unwrap(place as ts.Expression);
    const call = callOf(method);
    if (
      call &&
      isAccess(method) &&
      /^(push|unshift|splice|fill|set|add)$/.test(accessedKey(method) ?? "")
    ) {
      return [...call.arguments];
    }
    const isMerged =
      ts.isCallExpression(parent) &&
      parent.arguments[0] === place &&
      globalPath(project, parent.expression) === "Object.assign";
    return isMerged ? parent.arguments.slice(1) : [];
  });
}

/** The keys that lead from a destructured value to this name, where they are all written out. */
function patternPath(element: Variable): string[] | undefined {
  if (!ts.isBindingElement(element)) return [];
  const pattern = element.parent;
  const key = ts.isArrayBindingPattern(pattern)
    ? String(pattern.elements.indexOf(element))
    : nameText(element.propertyName ?? element.name);
  const before = patternPath(pattern.parent);
  return before && key !== undefined && !element.dotDotDotToken ? [...before, key] : undefined;
}

function fromDeclaration(
  lifting: Lifting,
  need: Need,
  variable: Variable,
  root: ts.VariableDeclaration,
): void {
  const loop = root.parent.parent;
  if (ts.isForOfStatement(loop)) return need.require(needValue(lifting, loop.expression, "inline"));
  if (!root.initializer) return;
  need.require(needValue(lifting, root.initializer, variable === root ? "stored" : "inline"));
  const path = patternPath(variable);
  if (!path?.length) return;
  const parts = [
    `${lifting.table}.pick(`,
    { indexOf: need.entry(variable) },
    ", ",
    rangeOf(root.initializer),
    `, ${JSON.stringify(path)})`,
  ];
  // Each name in the pattern wraps the same expression, so each takes a layer of its own.
  const layer = 1 + variable.pos / lifting.file.end;
  need.splices.push(...lifting.replace(root.initializer, parts, layer));
}

function fromParameter(
  lifting: Lifting,
  need: Need,
  variable: Variable,
  owner: ts.Node,
  travel: Travel,
): void {
  const call = withWrappers(owner).parent;
  const callee = ts.isCallExpression(call) ? unwrap(call.expression) : undefined;
  const isSettled = (): boolean => lifting.factories.has(owner);
  if (travel.kind === "resource") {
    need.problems.push({
      ...captureResource(variable.name, variable.name.getText(), travel),
      isSettled,
    });
  } else if (
    callee &&
    isAccess(callee) &&
    /^(forEach|map|flatMap|reduce)$/.test(accessedKey(callee) ?? "")
  ) {
    // In `functions.map((f) => …)` the parameter is only a name for what the list holds.
    const list = needValue(lifting, callee.expression, "inline");
    if (travel.kind === "code") need.require(list);
    else need.attempt(list);
  } else if (travel.kind === "code") need.problems.push(captureParameter(variable.name, isSettled));
}

function isAliasOfModule({ project }: Lifting, { initializer }: Variable): boolean {
  const value = initializer && unwrap(initializer);
  if (value && ts.isIdentifier(value)) return bindingOf(project, value).kind !== "local";
  const isRequired =
    value && ts.isCallExpression(value) && globalPath(project, value.expression) === "require";
  return (
    isRequired ||
    (value !== undefined &&
      ts.isAwaitExpression(value) &&
      /^import\b/.test(value.expression.getText()))
  );
}

function fillVariable(lifting: Lifting, need: Need, symbol: ts.Symbol, variable: Variable): void {
  const { project } = lifting;
  const travel = travelOf(project, project.checker.getTypeOfSymbol(symbol));
  const root = ts.isBindingElement(variable)
    ? ts.walkUpBindingElementsAndPatterns(variable)
    : variable;
  const name = variable.name as ts.Identifier;
  if (travel.kind === "data") {
    // An instance is data, but may have been given functions to keep.
    if (variable.initializer) need.attempt(needValue(lifting, variable.initializer, "stored"));
    return;
  }
  if (ts.isParameter(root)) fromParameter(lifting, need, variable, root.parent, travel);
  else if (travel.kind === "resource" && !isAliasOfModule(lifting, root)) {
    return void need.problems.push(captureResource(name, name.text, travel));
  } else fromDeclaration(lifting, need, variable, root);
  const defaults = variable !== root || ts.isParameter(root) ? [variable.initializer] : [];
  for (const value of [...defaults, ...storedLater(lifting, name)]) {
    if (value) need.require(needValue(lifting, value, "stored"));
  }
}

/** What it takes for the value of one of this module's variables to travel. */
export function needVariable(lifting: Lifting, symbol: ts.Symbol): Need {
  return lifting.once("variable", symbol, (need) => {
    for (const node of valueDeclarations(symbol)) {
      if (node.getSourceFile() !== lifting.file) continue;
      if (ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)) {
        fillVariable(lifting, need, symbol, node);
      } else if (isFunctionWithBody(node) || ts.isClassLike(node)) {
        need.require(ts.isClassLike(node) ? needClass(lifting, node) : needFunction(lifting, node));
        const later =
          node.name && ts.isIdentifier(node.name) ? storedLater(lifting, node.name) : [];
        for (const value of later) need.require(needValue(lifting, value, "stored"));
      } else if (ts.isModuleDeclaration(node)) {
        symbol.exports?.forEach((member) => need.require(needVariable(lifting, member)));
      } else if (ts.isImportEqualsDeclaration(node)) {
        need.require(needVariable(lifting, lifting.project.checker.getAliasedSymbol(symbol)));
      }
    }
  });
}
