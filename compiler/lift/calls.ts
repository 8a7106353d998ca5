// A call that gives code. If the function is in this module, what it returns is lifted, which is
// exact. Otherwise the call is recorded with the values of its arguments, and ranks make it again.
import { ts } from "ts-morph";
import { likelyFunction, symbolOf } from "../analysis/bindings.js";
import {
  boundNames,
  type FunctionNode,
  isAccess,
  isDynamicImport,
  parametersOf,
  returnedExpressions,
  unwrap,
} from "../analysis/syntax.js";
import { isCallable, type Travel } from "../analysis/travel.js";
import { builtInFunction } from "../analysis/built-ins.js";
import { checkFactory } from "./imports.js";
import type { Lifting } from "./lifting.js";
import { type Entry, findings, Need, type Part, rangeOf, reachable } from "./need.js";
import { accessInputs, needValue, type Position } from "./values.js";
import { needVariable } from "./variables.js";

type Call = ts.CallExpression | ts.NewExpression | ts.TaggedTemplateExpression;

function argumentsOf(call: Call): readonly ts.Expression[] {
  if (!ts.isTaggedTemplateExpression(call)) return call.arguments ?? [];
  return ts.isTemplateExpression(call.template)
    ? call.template.templateSpans.map((span) => span.expression)
    : [];
}

/** The function of each call in `f(a)(b)`, last call first, if they are all in this module. */
function localCallees(
  lifting: Lifting,
  call: ts.Node,
): Array<[ts.CallExpression, FunctionNode]> | undefined {
  if (!ts.isCallExpression(call)) return [];
  const fn = likelyFunction(lifting.project, call.expression);
  if (!fn || fn.getSourceFile() !== lifting.file || fn.asteriskToken) return undefined;
  const earlier = localCallees(lifting, unwrap(call.expression));
  return earlier && [[call, fn], ...earlier];
}

function throughFactory(lifting: Lifting, call: Call): Need | undefined {
  const callees = localCallees(lifting, call);
  if (!callees?.length) return undefined;
  const need = new Need();
  const [[, last]] = callees;
  for (const [, fn] of callees) lifting.factories.add(fn);
  const via = {
    node: call,
    message: `it is made by \`${(call as ts.CallExpression).expression.getText()}\``,
  };
  for (const returned of returnedExpressions(last))
    need.require(needValue(lifting, returned, "stored"), via);
  const needed = reachable([need], () => true);
  for (const [{ arguments: given }, fn] of callees) {
    const isNeeded = (parameter: ts.ParameterDeclaration): boolean =>
      boundNames(parameter.name).some((name) =>
        needed.has(needVariable(lifting, symbolOf(lifting.project, name)!)),
      );
    const parameters = parametersOf(fn);
    const isShifted = given.some(ts.isSpreadElement);
    given.forEach((argument, at) => {
      const parameter = parameters[Math.min(at, parameters.length - 1)];
      if (isShifted || (parameter && isNeeded(parameter)))
        need.require(needValue(lifting, argument, "inline"));
    });
  }
  return need;
}

/**
 * The functions that a callback makes, as in `sizes.map((size) => (n) => n * size)`, are lifted for
 * themselves, so that they keep what they saw on the driver.
 */
function liftResults(
  lifting: Lifting,
  need: Need,
  callback: ts.Expression,
  isCalledAtOnce: boolean,
): void {
  const isLocal = (fn: FunctionNode | undefined): fn is FunctionNode =>
    fn?.getSourceFile() === lifting.file;
  const fn = likelyFunction(lifting.project, callback);
  if (!isLocal(fn)) return;
  for (const returned of returnedExpressions(fn)) {
    if (!isCalledAtOnce && !isLocal(likelyFunction(lifting.project, returned))) continue;
    const result = needValue(lifting, returned, "stored");
    const hasMemory = findings(result).some(({ problem }) => problem.code === "CAPTURE_WRITE");
    if (isCalledAtOnce && hasMemory) need.require(result);
    else need.attempt(result);
  }
}

function asRecipe(lifting: Lifting, call: Call, facts: Entry["facts"]): Need {
  const need = new Need();
  const written = ts.isTaggedTemplateExpression(call) ? call.tag : call.expression;
  const callee = unwrap(written);
  const isMethod = isAccess(callee) && !ts.isNewExpression(call);
  if (isDynamicImport(call)) return need;
  need.require(needValue(lifting, isMethod ? callee.expression : callee, "inline"));
  const isEager =
    facts.remake !== "always" && builtInFunction(lifting.project, callee)?.takesCallback === true;
  for (const argument of argumentsOf(call)) {
    need.require(needValue(lifting, argument, "inline"));
    liftResults(lifting, need, argument, isEager);
  }
  if (facts.remake !== "always") checkFactory(lifting, need, callee);

  const subject = isMethod ? accessInputs(callee) : [rangeOf(written)];
  if (!subject || ts.isOptionalChain(call)) return need;
  const entry = need.entry(call, facts);
  const operation = ts.isNewExpression(call) ? "construct" : isMethod ? "invoke" : "call";
  const rest: Part[] = ts.isTaggedTemplateExpression(call)
    ? [`, ...${lifting.table}.template(`, { indexOf: entry }, ")", rangeOf(call.template)]
    : argumentsOf(call).flatMap((argument) => [", ", rangeOf(argument)]);
  const parts = [
    `${lifting.table}.perform(`,
    { indexOf: entry },
    `, "${operation}", [`,
    ...subject,
    ...rest,
    "])",
  ];
  need.splices.push(...lifting.replace(call, parts));
  return need;
}

const remakeFor = (travel: Travel, position: Position): Entry["facts"]["remake"] =>
  position === "explicit" ? "always" : travel.kind === "open" ? "functions" : undefined;

export function fillCall(
  lifting: Lifting,
  need: Need,
  call: Call,
  travel: Travel,
  position: Position,
): void {
  const isExplicit = position === "explicit";
  if (travel.kind === "data" && !isExplicit) {
    const given = ts.isNewExpression(call) ? argumentsOf(call) : [];
    for (const argument of given) need.attempt(needValue(lifting, argument, "stored"));
    return;
  }
  const wantsCopy = !isExplicit || isCallable(lifting.project.typeAt(call));
  const inside = wantsCopy ? throughFactory(lifting, call) : undefined;
  const faults = inside ? findings(inside).map(({ problem }) => problem.code) : [];
  // Making the call again gets round a value that cannot be copied, but not round changing state.
  const isFinal = faults.length === 0 || (!isExplicit && faults.includes("CAPTURE_WRITE"));
  const chosen =
    inside && isFinal ? inside : asRecipe(lifting, call, { remake: remakeFor(travel, position) });
  if (travel.kind === "open" && position === "stored") need.attempt(chosen);
  else need.require(chosen);
}

export function fillAwait(
  lifting: Lifting,
  need: Need,
  node: ts.AwaitExpression,
  travel: Travel,
  position: Position,
): void {
  const promise = unwrap(node.expression);
  if (travel.kind === "data" && position !== "explicit") return;
  if (!ts.isCallExpression(promise)) return need.attempt(needValue(lifting, promise, "inline"));
  const fill = (own: Need): void => {
    // The promise must be recorded whatever it gives; the `await` then decides about the result.
    const call = new Need();
    fillCall(lifting, call, promise, travel.kind === "open" ? { kind: "code" } : travel, position);
    if (travel.kind === "open" && position === "stored") own.attempt(call);
    else own.require(call);
  };
  need.require(lifting.once("value", promise, fill));
  const entry = need.entry(node, { remake: remakeFor(travel, position) });
  const parts = [
    `await ${lifting.table}.awaited(`,
    { indexOf: entry },
    ", ",
    rangeOf(node.expression),
    ")",
  ];
  need.splices.push(...lifting.replace(node, parts));
}
