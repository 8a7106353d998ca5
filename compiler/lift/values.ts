// Lifts an expression whose value may hold code. It is still evaluated once, where it was written;
// lifting only adds a note of how each piece of code in the value was made.
import { ts } from "ts-morph";
import { bindingOf, declarationsBehind, globalPath } from "../analysis/bindings.js";
import { isRemoteCall } from "../analysis/sites.js";
import {
  type Access,
  accessedKey,
  isAccess,
  isAssignment,
  isDynamicImport,
  isFunctionLiteral,
  isLogical,
  isPrimitiveLiteral,
  unwrap,
} from "../analysis/syntax.js";
import { isRemote, type Travel, travelOf } from "../analysis/travel.js";
import { fillAwait, fillCall } from "./calls.js";
import { captureFrom } from "./captures.js";
import { needClass } from "./classes.js";
import { needFunction } from "./functions.js";
import { needImport } from "./imports.js";
import type { Lifting } from "./lifting.js";
import { Need, type Part, rangeOf } from "./need.js";
import { captureResource, captureThis } from "./problems.js";
import { needVariable } from "./variables.js";

/**
 * - `stored`: kept in a variable, where the program may go on to use or change it.
 * - `inline`: given straight to a handler's place or to a call, so nothing else has hold of it.
 * - `explicit`: in `remote(…)`, which asks for a call to be made again on each rank.
 */
export type Position = "stored" | "inline" | "explicit";

/** The expressions that the value is one of. */
function alternatives(node: ts.Expression): readonly ts.Expression[] | undefined {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (isLogical(node)) {
    const isGuard = node.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken;
    return isGuard ? [node.right] : [node.left, node.right];
  }
  const isSequence =
    ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken;
  if (isSequence || isAssignment(node)) return [(node as ts.BinaryExpression).right];
  return undefined;
}

function needMember(lifting: Lifting, member: ts.Node, position: Position): Need {
  if (ts.isMethodDeclaration(member)) return needFunction(lifting, member);
  if (ts.isPropertyAssignment(member)) return needValue(lifting, member.initializer, position);
  if (ts.isShorthandPropertyAssignment(member)) return needValue(lifting, member.name, position);
  if (ts.isSpreadAssignment(member)) return needValue(lifting, member.expression, "inline");
  return ts.isAccessor(member) ? new Need() : needValue(lifting, member as ts.Expression, position);
}

/** An import, a global or a `require`, or a fixed path into one. */
function isConstantPath({ project }: Lifting, expression: ts.Expression): boolean {
  let node = unwrap(expression);
  while (isAccess(node) && accessedKey(node) !== undefined && !ts.isOptionalChain(node))
    node = unwrap(node.expression);
  if (ts.isIdentifier(node))
    return node.text !== "arguments" && bindingOf(project, node).kind !== "local";
  const isRequire = ts.isCallExpression(node) && globalPath(project, node.expression) === "require";
  return isRequire && (node as ts.CallExpression).arguments.every(ts.isStringLiteralLike);
}

function fillConstant(lifting: Lifting, need: Need, node: ts.Expression): void {
  const entry = need.entry(node);
  entry.code = ["return ", rangeOf(node), ";"];
  const parts = [`${lifting.table}.constant(`, { indexOf: entry }, ", ", rangeOf(node), ")"];
  need.splices.push(...lifting.replace(node, parts));
  captureFrom(lifting, need, entry, node);
}

function fillImportedModule(
  lifting: Lifting,
  need: Need,
  node: ts.Expression,
  specifier: ts.StringLiteralLike,
): void {
  const entry = need.entry(node);
  const name = `${lifting.table}_module`;
  entry.code = [`return ${name};`];
  entry.free.push({ name, kind: "link", from: { specifier } });
  const source = lifting.project.sourceImportedBy(specifier);
  entry.imported.push(needImport(lifting, specifier, source ? [source] : []));
  need.require(entry.imported[0]);
  need.splices.push(
    ...lifting.replace(node, [
      `${lifting.table}.constant(`,
      { indexOf: entry },
      ", ",
      rangeOf(node),
      ")",
    ]),
  );
}

/** The subject and the key, as the inputs of an operation. Undefined where that changes the meaning. */
export function accessInputs(access: Access): Part[] | undefined {
  if (ts.isOptionalChain(access) || access.expression.kind === ts.SyntaxKind.SuperKeyword)
    return undefined;
  if (ts.isElementAccessExpression(access))
    return [rangeOf(access.expression), ", (", rangeOf(access.argumentExpression), ")"];
  return ts.isPrivateIdentifier(access.name)
    ? undefined
    : [rangeOf(access.expression), `, ${JSON.stringify(access.name.text)}`];
}

function fillAccess(lifting: Lifting, need: Need, node: Access, travel: Travel): void {
  const whole = new Need();
  whole.require(needValue(lifting, node.expression, "inline"));
  const inputs = accessInputs(node);
  if (inputs) {
    const entry = whole.entry(node, { remake: travel.kind === "open" ? "functions" : undefined });
    whole.splices.push(
      ...lifting.replace(node, [
        `${lifting.table}.perform(`,
        { indexOf: entry },
        ', "get", [',
        ...inputs,
        "])",
      ]),
    );
  }
  // A member that is written out in this module can travel without the rest of its holder.
  const [member] = declarationsBehind(lifting.project, node);
  const isHere = member?.getSourceFile() === lifting.file;
  const isExported =
    isHere &&
    ts.isModuleBlock(ts.findAncestor(member, ts.isStatement)?.parent ?? member) &&
    !ts.isClassElement(member);
  if (isHere && ts.isObjectLiteralExpression(member.parent))
    need.require(needMember(lifting, member, "stored"));
  else if (isExported)
    need.require(needVariable(lifting, lifting.project.checker.getSymbolAtLocation(node)!));
  else if (travel.kind !== "open") return need.require(whole);
  need.attempt(whole);
}

function fillLeaf(lifting: Lifting, need: Need, node: ts.Expression, position: Position): void {
  const { project } = lifting;
  const type = project.typeAt(node);
  const travel = travelOf(project, type);
  const awaited = ts.isAwaitExpression(node) ? unwrap(node.expression) : undefined;
  if (awaited && isDynamicImport(awaited) && ts.isStringLiteralLike(awaited.arguments[0])) {
    return fillImportedModule(lifting, need, node, awaited.arguments[0]);
  }
  if (isConstantPath(lifting, node)) {
    const isTied = travel.kind === "resource" && position === "stored" && isAccess(node);
    if (isTied) need.problems.push(captureResource(node, node.getText(), travel));
    else if (travel.kind !== "data" && !isRemote(type)) fillConstant(lifting, need, node);
  } else if (isAccess(node)) {
    if (travel.kind !== "data" && !isRemote(type)) fillAccess(lifting, need, node, travel);
  } else if (travel.kind === "resource" && position === "stored") {
    need.problems.push(captureResource(node, node.getText().split("\n")[0], travel));
  } else if (ts.isAwaitExpression(node)) fillAwait(lifting, need, node, travel, position);
  else if (ts.isCallOrNewExpression(node) || ts.isTaggedTemplateExpression(node)) {
    if (!isRemoteCall(project, node)) fillCall(lifting, need, node, travel, position);
  }
}

export function needValue(lifting: Lifting, expression: ts.Expression, position: Position): Need {
  const node = unwrap(expression);
  if (ts.isSpreadElement(node)) return needValue(lifting, node.expression, "inline");
  if (isFunctionLiteral(node)) return needFunction(lifting, node);
  if (ts.isClassExpression(node)) return needClass(lifting, node);
  return lifting.once("value", node, (need) => {
    const binding = ts.isIdentifier(node) ? bindingOf(lifting.project, node) : undefined;
    const members = ts.isObjectLiteralExpression(node)
      ? node.properties
      : ts.isArrayLiteralExpression(node)
        ? node.elements
        : undefined;
    const choices = alternatives(node);
    if (binding?.kind === "local") {
      need.require(needVariable(lifting, binding.symbol), {
        node,
        message: `it uses \`${node.getText()}\``,
      });
    } else if (members)
      for (const member of members) need.require(needMember(lifting, member, position));
    else if (choices)
      for (const choice of choices) need.require(needValue(lifting, choice, position));
    else if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword) {
      need.problems.push(captureThis(node));
    } else if (!isPrimitiveLiteral(node) && !ts.isOmittedExpression(node))
      fillLeaf(lifting, need, node, position);
  });
}
