// Every class is marked, used by a handler or not, since any instance may turn up as an item.
import { ts } from "ts-morph";
import { referencesTo } from "../analysis/bindings.js";
import { hasModifier, isWithin, ownsThis, walk } from "../analysis/syntax.js";
import { hasPrivateState, travelAt } from "../analysis/travel.js";
import { captureFrom, checkEffects } from "./captures.js";
import { asStatements, keepingName } from "./functions.js";
import { checkRepeatable, needStateOf } from "./imports.js";
import type { Lifting } from "./lifting.js";
import type { Entry, Need } from "./need.js";

const isStatic = (member: ts.Node): boolean => hasModifier(member, ts.SyntaxKind.StaticKeyword);

function isDecorated(node: ts.ClassLikeDeclaration): boolean {
  return [node, ...node.members].some((at) => ts.canHaveDecorators(at) && ts.getDecorators(at));
}

/** The uses of the class itself, by name or as `this`, that run after it has been defined. */
export function laterUsesOfClass(lifting: Lifting, node: ts.ClassLikeDeclaration): ts.Expression[] {
  const uses: ts.Expression[] = node.name ? referencesTo(lifting.project, node.name) : [];
  for (const member of node.members.filter(isStatic)) {
    walk(member, (child) => {
      if (child.kind === ts.SyntaxKind.ThisKeyword) uses.push(child as ts.Expression);
      return !ownsThis(child);
    });
  }
  const runsLater = (at: ts.Node): boolean =>
    ts.isFunctionLike(at) || (ts.isPropertyDeclaration(at) && !isStatic(at));
  return uses.filter((use) => {
    const owner = ts.findAncestor(use, runsLater);
    return owner !== undefined && isWithin(owner, node);
  });
}

/** Enough for the class's instances to be told apart, and to come back to this thread. */
export function needClassMark(lifting: Lifting, node: ts.ClassLikeDeclaration): Need {
  return lifting.once("class mark", node, (need) => {
    const repeats = (at: ts.Node): boolean =>
      ts.isFunctionLike(at) || ts.isIterationStatement(at, false) || ts.isPropertyDeclaration(at);
    const entry = need.entry(node, {
      single: ts.findAncestor(node, repeats) ? undefined : true,
      decorated: isDecorated(node) || undefined,
      uncopyable: hasPrivateState(node)
        ? "Its #private members cannot be read from outside. Declare them `private` instead, or build it on each rank with remote(…)."
        : undefined,
    });
    const closing = { start: node.end - 1, end: node.end };
    const parts = [
      `; static { ${lifting.table}.class(`,
      { indexOf: entry },
      ", this, ",
      { environmentOf: entry },
      "); }",
      closing,
    ];
    need.splices.push({ ...closing, parts, owner: entry });
  });
}

export const classEntry = (lifting: Lifting, node: ts.ClassLikeDeclaration): Entry =>
  needClassMark(lifting, node).entries[0];

/** What it takes to make the class again on a rank. */
export function needClass(lifting: Lifting, node: ts.ClassLikeDeclaration): Need {
  return lifting.once("class", node, (need) => {
    const { project } = lifting;
    const entry = classEntry(lifting, node);
    entry.code = ts.isClassDeclaration(node)
      ? asStatements(node)
      : ["return ", ...keepingName(node), ";"];
    need.require(needClassMark(lifting, node));
    checkEffects(project, need, node.name?.text ?? "this class", laterUsesOfClass(lifting, node));
    // Public static data is copied over what the rank computes; the rest of the statics are not.
    for (const member of node.members.filter(isStatic).filter(ts.isPropertyDeclaration)) {
      const isCopied =
        !ts.isPrivateIdentifier(member.name) && travelAt(project, member).kind === "data";
      if (!isCopied) checkRepeatable(lifting, need, member);
    }
    // A mixin's base class is a parameter, and is marked wherever it was declared.
    const owner = ts.findAncestor(node, ts.isFunctionLike);
    if (owner && node.heritageClauses) lifting.factories.add(owner);
    captureFrom(lifting, need, entry, node);
    if (entry.facts.single) entry.imported.push(needStateOf(lifting, node));
  });
}
