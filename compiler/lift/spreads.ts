// An object literal that starts with a spread can take V8 a microsecond in Node 20: if it adds a
// property, or the spread object has a fraction in it. These rewrites of a handler avoid that.
import { ts } from "ts-morph";
import { type FunctionNode, isWritten, parametersOf, walk } from "../analysis/syntax.js";
import type { Project } from "../project/project.js";
import { extendingLiteral } from "../summarise/spreads.js";
import { type Part, rangeOf, type Splice } from "./need.js";

/** Puts an empty spread before each leading one that more follows. That changes no result. */
export function spreadSplices(fn: FunctionNode): Splice[] {
  const splices: Splice[] = [];
  walk(fn, (node) => {
    if (!ts.isObjectLiteralExpression(node) || node.properties.length < 2) return;
    if (!ts.isSpreadAssignment(node.properties[0]) || isWritten(node)) return;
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
  const head = ["(", ...parametersOf(fn).flatMap(({ name }) => [rangeOf(name), ","]), ") => "];
  return ts.isBlock(fn.body!) ? [...head, ...kept] : [...head, "(", ...kept, ")"];
}
