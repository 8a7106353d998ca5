// What a piece of code takes from around it, and whether that can travel.
import { ts } from "ts-morph";
import {
  declarationsBehind,
  type FreeVariable,
  freeVariables,
  globalPath,
  isModuleObject,
  targetOf,
  valueDeclarations,
} from "../analysis/bindings.js";
import {
  isAccess,
  isAmbient,
  isReference,
  ownsThis,
  walk,
  withWrappers,
} from "../analysis/syntax.js";
import { isPrimitive, isRemote, travelOf } from "../analysis/travel.js";
import { type Effects, effectsOn, identified, patternFlags } from "../analysis/writes.js";
import type { Project } from "../project/project.js";
import { needImport } from "./imports.js";
import type { Lifting } from "./lifting.js";
import { type Entry, Need } from "./need.js";
import {
  captureContext,
  captureGlobal,
  capturePattern,
  captureThis,
  captureWrite,
} from "./problems.js";
import { needVariable } from "./variables.js";

/** Reports the changes made through these uses. True if only the value can tell whether there are more. */
export function checkEffects(
  project: Project,
  need: Need,
  name: string,
  references: readonly ts.Expression[],
  { writes, matches } = effectsOn(project, references),
): boolean {
  for (const write of writes) need.problems.push(captureWrite(write, name));
  const flags = matches.map((match) => patternFlags(project, match));
  matches.forEach((match, at) => {
    const flag = /[gy]/.exec(flags[at] ?? "")?.[0];
    if (flag) need.problems.push(capturePattern(match, flag));
  });
  return flags.includes(undefined);
}

function checkContext(project: Project, need: Need, scope: ts.Node): void {
  const { SyntaxKind } = ts;
  const visit = (node: ts.Node, isOuter: boolean): void =>
    walk(node, (child) => {
      const isSuper = child.kind === SyntaxKind.SuperKeyword;
      // A method that is taken out of its object literal no longer has a prototype to look in.
      const isOwnSuper = isSuper && node === scope && ts.isMethodDeclaration(scope);
      if ((isOuter && (isSuper || child.kind === SyntaxKind.ThisKeyword)) || isOwnSuper) {
        need.problems.push(captureThis(child));
      }
      const isOfCall = ts.isMetaProperty(child)
        ? child.keywordToken === SyntaxKind.NewKeyword
        : isReference(child) && child.text === "arguments";
      const isEval = isReference(child) && child.text === "eval" && globalPath(project, child);
      if ((isOuter && isOfCall) || isEval) need.problems.push(captureContext(child));
      if (ownsThis(child)) visit(child, false);
      return !ownsThis(child);
    });
  visit(scope, !ownsThis(scope));
}

function useGlobal({ project }: Lifting, need: Need, entry: Entry, variable: FreeVariable): void {
  const { name, binding, references } = variable;
  if (name === "globalThis" || name === "global") {
    for (const access of references.map((node) => withWrappers(node).parent).filter(isAccess)) {
      const key = ts.isPropertyAccessExpression(access) ? access.name.text : "";
      const known = project.checker.resolveName(key, undefined, ts.SymbolFlags.Value, false);
      const isStandard =
        key in globalThis ||
        known?.declarations?.some((node) => project.isPlatform(node.getSourceFile()));
      if (!isStandard) need.problems.push(captureGlobal(access));
    }
    return;
  }
  // A global variable that the project declares for itself is data like any other.
  const [declaration] = valueDeclarations(binding.symbol);
  if (
    !declaration ||
    !ts.isVariableDeclaration(declaration) ||
    project.isInstalled(declaration.getSourceFile())
  )
    return;
  const isVar = !(ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped);
  if (
    !isVar ||
    name in globalThis ||
    travelOf(project, project.checker.getTypeOfSymbol(binding.symbol!)).kind !== "data"
  )
    return;
  entry.free.push({ name, kind: "capture", read: `globalThis.${name}` });
  checkEffects(project, need, name, references);
}

function useImport(lifting: Lifting, need: Need, entry: Entry, variable: FreeVariable): void {
  const { project } = lifting;
  const { name, binding, references } = variable;
  if (binding.kind !== "import") return;
  const { from, symbol } = binding;
  const target = targetOf(project, symbol);
  const [declaration] = valueDeclarations(target);
  if (target.flags & ts.SymbolFlags.ConstEnum && isAmbient(declaration)) return;
  const file = declaration?.getSourceFile();
  if (!file || !project.isSource(file)) return void entry.free.push({ name, kind: "link", from });

  const type = project.checker.getTypeOfSymbol(target);
  const isWhole = isModuleObject(project, references[0]) && !file.fileName.endsWith(".json");
  // It was lifted where it was made, so ranks need its handler module and not its module.
  if (isRemote(type)) return void entry.free.push({ name, kind: "capture" });
  const { kind } = travelOf(project, type);
  checkEffects(project, need, name, references);
  if (kind === "data" && !isWhole) {
    const home = { file, name: ts.getNameOfDeclaration(declaration)?.getText() };
    const mayBeCopied =
      isPrimitive(type) || home.name === undefined || file.fileName.endsWith(".json");
    entry.free.push(
      mayBeCopied ? { name, kind: "capture" } : { name, kind: "imported data", from, home },
    );
    return;
  }
  entry.free.push({ name, kind: "link", from });
  for (const reference of references) {
    const access = withWrappers(reference).parent;
    const used =
      isWhole && isAccess(access) && declarationsBehind(project, access).length > 0
        ? access
        : reference;
    const imported = needImport(lifting, from.specifier, declarationsBehind(project, used));
    need.require(imported, { node: used, message: `it imports \`${used.getText()}\`` });
    entry.imported.push(imported);
  }
}

/** Fills in the entry's free variables, and makes `need` depend on all that they need. */
export function captureFrom(lifting: Lifting, need: Need, entry: Entry, scope: ts.Node): void {
  const { project } = lifting;
  checkContext(project, need, scope);
  const effects = new Map<string, Effects>();
  for (const variable of freeVariables(project, scope)) {
    const { name, binding, references } = variable;
    if (binding.kind === "global") useGlobal(lifting, need, entry, variable);
    else if (binding.kind === "import") {
      useImport(lifting, need, entry, variable);
      const isData = entry.free.some((free) => free.name === name && free.kind !== "link");
      if (isData) effects.set(name, effectsOn(project, references));
    } else {
      effects.set(name, effectsOn(project, references));
      entry.free.push({ name, kind: "capture" });
      const own = new Need();
      if (checkEffects(project, own, name, references, effects.get(name))) {
        entry.facts.matchesWith = [...(entry.facts.matchesWith ?? []), name];
      }
      own.require(needVariable(lifting, binding.symbol));
      need.require(own, { node: references[0], message: `it captures \`${name}\`` });
    }
  }
  const identifies = identified(project, effects);
  if (identifies.length > 0) entry.facts.identifies = identifies;
}
