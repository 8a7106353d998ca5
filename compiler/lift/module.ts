import { ts } from "ts-morph";
import { certainFunction, freeVariables } from "../analysis/bindings.js";
import { extraParameter } from "../analysis/parameters.js";
import { findSites, isRemoteCall, type RemoteSite } from "../analysis/sites.js";
import { isAccess, isFunctionLiteral, unwrap, walk } from "../analysis/syntax.js";
import { isPrimitive, isRemote } from "../analysis/travel.js";
import type { Diagnostic } from "../diagnostic.js";
import { type Project, spanOf } from "../project/project.js";
import { summarise } from "../summarise/summarise.js";
import { classEntry, needClass, needClassMark } from "./classes.js";
import { needFunction } from "./functions.js";
import { Lifting } from "./lifting.js";
import { type Finding, findings, Need, rangeOf, reachable } from "./need.js";
import { missingRankflow, parameterNeverGiven } from "./problems.js";
import { needValue } from "./values.js";

/** What is to be emitted for a module, unless there are diagnostics. */
export interface LiftedModule {
  readonly lifting: Lifting;
  readonly needs: ReadonlySet<Need>;
  readonly diagnostics: readonly Diagnostic[];
}

/** Whether the value is certain to have been marked where it was made. */
function isMarked(project: Project, value: ts.Expression): boolean {
  const type = project.typeAt(value);
  const isNamed = ts.isIdentifier(value) || isAccess(value);
  return isFunctionLiteral(value) || isPrimitive(type) || (isNamed && isRemote(type));
}

function needSite(lifting: Lifting, { node, isExplicit }: RemoteSite): Need {
  const { project } = lifting;
  const need = new Need();
  if (ts.isMethodDeclaration(node)) return needFunction(lifting, node);
  const value = unwrap(node);
  if (isPrimitive(project.typeAt(value))) return need;
  const extra = extraParameter(project, node);
  if (extra) need.problems.push(parameterNeverGiven(extra));
  need.require(needValue(lifting, value, isExplicit ? "explicit" : "inline"));
  if (isMarked(project, value) || isRemoteCall(project, value)) return need;
  const fn = certainFunction(project, value);
  const captures = freeVariables(project, value).flatMap(({ name, binding }) =>
    binding.kind === "local" ? [name] : [],
  );
  const entry = need.entry(value, { captures, summary: fn && summarise(project, fn) });
  need.splices.push(
    ...lifting.replace(
      value,
      [`${lifting.table}.given(`, { indexOf: entry }, ", ", rangeOf(value), ")"],
      2,
    ),
  );
  return need;
}

function toDiagnostic(site: ts.Node, { problem, chain }: Finding): Diagnostic {
  const { code, message, node, remedy } = problem;
  const steps = [{ node: site, message: "this code runs on every rank" }, ...chain];
  return {
    code,
    message,
    location: spanOf(node),
    chain: steps.map((step) => ({ message: step.message, location: spanOf(step.node) })),
    remedy,
  };
}

/** A class that no handler names is prepared if it can be, and otherwise keeps the reason. */
function prepareClasses(lifting: Lifting): Need[] {
  const classes: ts.ClassLikeDeclaration[] = [];
  walk(lifting.file, (node) => void (ts.isClassLike(node) && classes.push(node)));
  return classes.map((node) => {
    const [fault] = findings(needClass(lifting, node));
    if (!fault) return needClass(lifting, node);
    const { message, remedy, node: at } = fault.problem;
    const entry = classEntry(lifting, node);
    entry.facts.unportable = `The class ${node.name?.text ?? "here"} cannot go to another rank. ${lifting.project.locationOf(at)}: ${message}. ${remedy}`;
    entry.code = undefined;
    entry.free.length = entry.imported.length = 0;
    return needClassMark(lifting, node);
  });
}

export function liftModule(project: Project, file: ts.SourceFile): LiftedModule {
  const lifting = new Lifting(project, file);
  const { sites, holders } = findSites(project, file);
  if (!project.canImportRankflow(file)) {
    const diagnostics = sites
      .slice(0, 1)
      .map(({ node }) => toDiagnostic(node, { problem: missingRankflow(node), chain: [] }));
    return { lifting, needs: new Set(), diagnostics };
  }
  // Explicit sites go first, because an expression is lifted for the first position it is met in.
  const ordered = [
    ...sites.filter((site) => site.isExplicit),
    ...sites.filter((site) => !site.isExplicit),
  ];
  const roots = ordered.map((site) => ({ node: site.node, need: needSite(lifting, site) }));
  const optional = new Need();
  for (const holder of holders) optional.attempt(needValue(lifting, holder, "inline"));
  const classes = prepareClasses(lifting);

  const reported = new Set<Need>();
  const diagnostics = roots.flatMap(({ node, need }) =>
    findings(need, reported).map((found) => toDiagnostic(node, found)),
  );
  const needs = reachable(
    [...roots.map(({ need }) => need), optional, ...classes],
    (edge) => !edge.isOptional || findings(edge.need).length === 0,
  );
  return { lifting, needs, diagnostics };
}
