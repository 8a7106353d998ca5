// A function stays where it was written, marked with a way to read its captures, and a copy of it
// goes into the handler module.
import { ts } from "ts-morph";
import { referencesTo } from "../analysis/bindings.js";
import {
  type FunctionNode,
  hasModifier,
  isAssignment,
  isWithin,
  nameText,
  withWrappers,
} from "../analysis/syntax.js";
import { summarise } from "../summarise/summarise.js";
import { captureFrom, checkEffects } from "./captures.js";
import type { Lifting } from "./lifting.js";
import { onceForLoop } from "./loops.js";
import { type Entry, type Need, type Part, rangeOf } from "./need.js";
import { spreadSplices, withoutSpread } from "./spreads.js";

/** The name that JavaScript gives an anonymous function or class from where it stands. */
function inferredName(node: ts.Node): string | undefined {
  const outer = withWrappers(node);
  const parent = outer.parent as ts.Node & { initializer?: ts.Node; name?: ts.Node };
  if (isAssignment(parent)) return ts.isIdentifier(parent.left) ? parent.left.text : undefined;
  return parent.initializer === outer && parent.name ? nameText(parent.name) : undefined;
}

/** The expression, in a form that keeps its `name` wherever it is put. */
export function keepingName(node: ts.Node): Part[] {
  const name = inferredName(node);
  if (name === undefined || name === "__proto__") return ["(", rangeOf(node), ")"];
  const key = JSON.stringify(name);
  return [`({ ${key}: `, rangeOf(node), ` })[${key}]`];
}

/** A declaration without its `export` and `default`, followed by its return. */
export function asStatements(
  node: ts.FunctionDeclaration | ts.ClassDeclaration,
  returned = (value: Part[]): Part[] => ["return ", ...value, ";"],
): Part[] {
  const dropped = [ts.SyntaxKind.ExportKeyword, ts.SyntaxKind.DefaultKeyword];
  const parts: Part[] = [];
  let start = node.getStart();
  for (const modifier of node.modifiers ?? []) {
    if (!dropped.includes(modifier.kind)) continue;
    parts.push({ start, end: modifier.getStart() });
    start = modifier.end;
  }
  parts.push({ start, end: node.end });
  return node.name
    ? [...parts, "\n", ...returned([node.name.text])]
    : returned(["(", ...parts, ")"]);
}

function methodAsExpression(method: ts.MethodDeclaration): Part[] {
  const key = JSON.stringify(nameText(method.name) ?? "method");
  const prefix =
    (hasModifier(method, ts.SyntaxKind.AsyncKeyword) ? "async " : "") +
    (method.asteriskToken ? "*" : "");
  return [`({ ${prefix}${key}`, { start: method.name.end, end: method.end }, ` })[${key}]`];
}

/** A declaration exists from the start of its block, so that is where it is marked. */
function markHoisted(lifting: Lifting, need: Need, entry: Entry, fn: ts.FunctionDeclaration): void {
  const mark: Part[] = [
    `${lifting.table}.hoisted(`,
    { indexOf: entry },
    `, ${fn.name!.text}, `,
    { environmentOf: entry },
    ");",
  ];
  const block = fn.parent;
  if (ts.isSourceFile(block)) return void need.hoisted.push(mark);
  const lists = ts.isCaseOrDefaultClause(block) ? block.parent.clauses : [block as ts.Block];
  for (const { statements } of lists) {
    const opening = { start: statements.pos - 1, end: statements.pos };
    need.splices.push({ ...opening, parts: [opening, ...mark] });
  }
}

export function needFunction(lifting: Lifting, fn: FunctionNode): Need {
  return lifting.once("function", fn, (need) => {
    const { project, table } = lifting;
    const summary = summarise(project, fn);
    const entry = need.entry(fn, { summary });
    const returned = (value: Part[]): Part[] =>
      summary?.adds
        ? [`return ${table}.adding(`, ...value, ", ", ...withoutSpread(project, fn), ");"]
        : ["return ", ...value, ";"];
    need.splices.push(...spreadSplices(fn));
    if (ts.isFunctionDeclaration(fn)) {
      entry.code = asStatements(fn, returned);
      markHoisted(lifting, need, entry, fn);
    } else {
      const isMethod = ts.isMethodDeclaration(fn);
      const value = isMethod ? methodAsExpression(fn) : keepingName(fn);
      entry.code = returned(value);
      const key = isMethod ? [rangeOf(fn.name), ": "] : [];
      const parts = [
        ...key,
        `${table}.closure(`,
        { indexOf: entry },
        ", ",
        ...value,
        ", ",
        { environmentOf: entry },
        ")",
      ];
      need.splices.push({ ...rangeOf(fn), parts: onceForLoop(lifting, need, fn, parts) });
    }
    if (fn.name && ts.isIdentifier(fn.name) && !ts.isMethodDeclaration(fn)) {
      const own = referencesTo(project, fn.name).filter((node) => isWithin(node, fn));
      checkEffects(project, need, fn.name.text, own);
    }
    captureFrom(lifting, need, entry, fn);
  });
}
