// Imported code is not lifted: each rank loads the module. It is still read, to refuse what would
// make the ranks' copies drift apart and to list the variables that the runtime must compare.
import { ts } from "ts-morph";
import {
  bindingOf,
  declarationsBehind,
  freeVariables,
  globalPath,
  isModuleObject,
  likelyFunction,
  targetOf,
  valueDeclarations,
} from "../analysis/bindings.js";
import { isMemo } from "../analysis/memo.js";
import { isRemoteCall } from "../analysis/sites.js";
import {
  isAccess,
  isAssignment,
  isFunctionLiteral,
  isWithin,
  returnedExpressions,
  unwrap,
  walk,
  withWrappers,
} from "../analysis/syntax.js";
import { isRemote, travelAt } from "../analysis/travel.js";
import type { Project } from "../project/project.js";
import { checkEffects } from "./captures.js";
import { laterUsesOfClass } from "./classes.js";
import type { Lifting } from "./lifting.js";
import type { Need } from "./need.js";
import { importCycle, rankDependent } from "./problems.js";

const volatile =
  /^(Math\.random|Date\.now|performance\.now|crypto\.(randomUUID|getRandomValues)|process\.hrtime(\.bigint)?)$/;

function isVolatile(project: Project, node: ts.CallExpression | ts.NewExpression): boolean {
  const path = globalPath(project, node.expression) ?? "";
  return ts.isNewExpression(node)
    ? path === "Date" && !node.arguments?.length
    : volatile.test(path);
}

/** The functions that a factory returns may keep state in the factory's variables. */
function checkClosures(
  project: Project,
  need: Need,
  factory: ts.Node,
  returned: ts.Expression,
): void {
  const closures: ts.Node[] = [];
  const collect = (node: ts.Node): boolean => !(ts.isFunctionLike(node) && closures.push(node));
  const root = likelyFunction(project, returned) ?? unwrap(returned);
  if (isWithin(root, factory) && collect(root) && ts.isObjectLiteralExpression(root))
    walk(root, collect);
  for (const { name, binding, references } of closures.flatMap((fn) =>
    freeVariables(project, fn),
  )) {
    if (binding.kind === "local" && isWithin(binding.declaration, factory)) {
      checkEffects(project, need, name, references);
    }
  }
}

/** Checks that a call builds the same thing on every rank, and that the thing has no memory. */
export function checkFactory(lifting: Lifting, need: Need, callee: ts.Expression): void {
  const factory = likelyFunction(lifting.project, callee);
  if (!factory) return;
  need.require(
    lifting.once("repeated factory", factory, (own) => {
      checkRepeatable(lifting, own, factory);
      for (const node of returnedExpressions(factory))
        checkClosures(lifting.project, own, factory, node);
    }),
    { node: callee, message: `each rank calls \`${callee.getText()}\`` },
  );
}

/** Checks the code in `scope` that runs at once, which each rank runs for itself. */
export function checkRepeatable(lifting: Lifting, need: Need, scope: ts.Node): void {
  const { project } = lifting;
  walk(scope, (node) => {
    if (ts.isFunctionLike(node) || isRemoteCall(project, node)) return false;
    if (!ts.isCallOrNewExpression(node)) return true;
    if (isVolatile(project, node)) need.problems.push(rankDependent(node));
    else if (travelAt(project, node).kind === "code") checkFactory(lifting, need, node.expression);
    return true;
  });
}

/** The statement at the top of a module, or the one variable in it, that holds the declaration. */
function topLevelOf(declaration: ts.Node): ts.Node {
  const isTop = (node: ts.Node): boolean =>
    ts.isSourceFile(node.parent) ||
    (ts.isVariableDeclaration(node) && ts.isSourceFile(node.parent.parent.parent ?? node));
  return ts.isSourceFile(declaration) ? declaration : ts.findAncestor(declaration, isTop)!;
}

function followUses(lifting: Lifting, need: Need, scope: ts.Node): void {
  const { project } = lifting;
  for (const { name, binding, references } of freeVariables(project, scope)) {
    if (binding.kind === "global") continue;
    const [declaration] = valueDeclarations(targetOf(project, binding.symbol));
    if (!declaration || !project.isSource(declaration.getSourceFile())) continue;
    if (isMemo(project, declaration)) continue;
    const later = references.filter((node) =>
      ts.findAncestor(node, (at) => ts.isFunctionLike(at) || ts.isClassLike(at)),
    );
    checkEffects(project, need, name, later);
    for (const reference of references) {
      const access = withWrappers(reference).parent;
      const used = isAccess(access) && isModuleObject(project, reference) ? access : reference;
      const behind = declarationsBehind(project, used);
      for (const next of behind.length > 0 ? behind : [declaration]) {
        need.require(needStateOf(lifting, next), {
          node: used,
          message: `it uses \`${used.getText()}\``,
        });
      }
    }
  }
}

/** Everything in the project's modules that using this declaration depends on. */
export function needStateOf(lifting: Lifting, declaration: ts.Node): Need {
  return lifting.once("state", declaration, (need) => {
    const { project } = lifting;
    const file = declaration.getSourceFile();
    if (!project.isSource(file) || file.fileName.endsWith(".json")) return;
    const top = topLevelOf(declaration);
    need.reads.push({ file });
    if (ts.isSourceFile(top)) {
      for (const symbol of project.checker.getExportsOfModule(
        project.checker.getSymbolAtLocation(top)!,
      )) {
        for (const next of valueDeclarations(targetOf(project, symbol)))
          need.require(needStateOf(lifting, next));
      }
      return;
    }
    const isVariable = ts.isVariableDeclaration(top);
    const named = isVariable ? declaration : top;
    const name = ts.getNameOfDeclaration(named as ts.Declaration);
    const isOwn = isVariable && name !== undefined && isRemote(project.typeAt(name));
    const kind = isVariable && name ? travelAt(project, name).kind : "code";
    if (name && !isOwn && kind !== "resource") need.reads.push({ file, name: name.getText() });
    // The value of data is compared, so how it was computed does not matter.
    if (kind === "data") return;
    const value = isVariable
      ? top.initializer
      : ts.isExportAssignment(top)
        ? top.expression
        : undefined;
    if (value && kind === "code" && !isFunctionLiteral(unwrap(value)))
      checkRepeatable(lifting, need, top);
    if (ts.isClassLike(top))
      checkEffects(project, need, top.name?.text ?? "this class", laterUsesOfClass(lifting, top));
    followUses(lifting, need, top);
  });
}

function hasTopLevelEffects(file: ts.SourceFile): boolean {
  let awaits = false;
  walk(file, (node) => {
    awaits ||= ts.isAwaitExpression(node);
    return !ts.isFunctionLike(node);
  });
  const isEffect = (node: ts.Statement): boolean =>
    ts.isExpressionStatement(node) ||
    ts.isIfStatement(node) ||
    ts.isTryStatement(node) ||
    ts.isIterationStatement(node, false);
  return awaits || file.statements.some(isEffect);
}

/** What it takes for ranks to import `specifier`, in order to use these declarations. */
export function needImport(
  lifting: Lifting,
  specifier: ts.StringLiteralLike,
  declarations: readonly ts.Node[],
): Need {
  const { project, file } = lifting;
  const loading = lifting.once("loading", specifier, (need) => {
    const target = project.sourceImportedBy(specifier);
    if (target && project.loadedWith(target).has(file) && hasTopLevelEffects(file)) {
      need.problems.push(importCycle(specifier));
    }
  });
  const using = lifting.once("import", declarations[0] ?? specifier, (need) => {
    for (const declaration of declarations) need.require(needStateOf(lifting, declaration));
  });
  if (!using.edges.some((edge) => edge.need === loading)) using.require(loading);
  return using;
}

/** Whether loading the module changes what other modules see, as a polyfill does. */
export function patchesGlobals(project: Project, file: ts.SourceFile): boolean {
  let patches = false;
  const isShared = (node: ts.Expression): boolean => {
    let root = unwrap(node);
    while (isAccess(root)) root = unwrap(root.expression);
    if (!ts.isIdentifier(root) || /^(console|process|module|exports)$/.test(root.text))
      return false;
    const binding = bindingOf(project, root);
    return (
      binding.kind === "global" ||
      (binding.kind === "import" && !project.sourceImportedBy(binding.from.specifier))
    );
  };
  walk(file, (node) => {
    if (isAssignment(node)) patches ||= isShared(node.left);
    if (
      ts.isCallExpression(node) &&
      /^Object\.(assign|defineProperty)$/.test(globalPath(project, node.expression) ?? "")
    ) {
      patches ||= node.arguments.length > 0 && isShared(node.arguments[0]);
    }
    return !ts.isFunctionLike(node);
  });
  return patches;
}
