// V8 in Node 20 makes a new hidden class each time that a property is added to a copy made by a
// leading spread, which takes a microsecond. These rewrites of a handler's copy avoid that.
import { ts } from "ts-morph";
import { type FunctionNode, isWritten, nameText, parametersOf, walk } from "../analysis/syntax.js";
import type { Project } from "../project/project.js";
import { extendingLiteral } from "../summarise/spreads.js";
import { type Part, rangeOf, type Splice } from "./need.js";

function mayAdd(project: Project, { properties }: ts.ObjectLiteralExpression): boolean {
  const [first, ...others] = properties;
  if (others.length === 0 || !ts.isSpreadAssignment(first)) return false;
  const copied = project.typeAt(first.expression);
  return others.some(({ name }) => {
    const present = name && copied.getProperty(nameText(name) ?? "");
    return !present || (present.flags & ts.SymbolFlags.Optional) !== 0;
  });
}

/** Puts an empty spread before each leading one that is added to. That changes no result. */
export function spreadSplices(project: Project, fn: FunctionNode): Splice[] {
  const splices: Splice[] = [];
  walk(fn, (node) => {
    if (!ts.isObjectLiteralExpression(node) || !mayAdd(project, node) || isWritten(node)) return;
    const spread = rangeOf(node.properties[0]);
    splices.push({ ...spread, parts: ["...{}, ", spread] });
  });
  return splices;
}

/** For a function whose summary has `adds`: one that gives the added properties alone. */
export function withoutSpread(project: Project, fn: FunctionNode): Part[] {
  const [spread, firstAdded] = extendingLiteral(project, fn)!.properties;
  const body = rangeOf(fn.body!);
  const kept = [
    { start: body.start, end: spread.getStart() },
    { start: firstAdded.getStart(), end: body.end },
  ];
  const head = ["(", rangeOf(parametersOf(fn)[0].name), ") => "];
  return ts.isBlock(fn.body!) ? [...head, ...kept] : [...head, "(", ...kept, ")"];
}
