// Modules are transpiled one at a time. These splices supply what only the type checker knows.
import { ts } from "ts-morph";
import { targetOf } from "../analysis/bindings.js";
import { isAccess, isAmbient, walk } from "../analysis/syntax.js";
import { rangeOf, type Splice } from "../lift/need.js";
import type { Project } from "../project/project.js";

function typeOnlyExports(project: Project, file: ts.SourceFile): Splice[] {
  const isType = (node: ts.Node): boolean => {
    const symbol = project.checker.getSymbolAtLocation(node);
    const target = symbol && targetOf(project, symbol);
    if (!target?.declarations?.length) return false;
    const isInlined = target.flags & ts.SymbolFlags.ConstEnum && isAmbient(target.declarations[0]);
    return !(target.flags & ts.SymbolFlags.Value) || Boolean(isInlined);
  };
  return file.statements.flatMap((statement): Splice[] => {
    if (ts.isExportAssignment(statement) && ts.isIdentifier(statement.expression)) {
      return isType(statement.expression) ? [{ ...rangeOf(statement), parts: [";"] }] : [];
    }
    const clause =
      ts.isExportDeclaration(statement) && !statement.isTypeOnly && statement.exportClause;
    const types =
      clause && ts.isNamedExports(clause)
        ? clause.elements.filter((item) => !item.isTypeOnly && isType(item.name))
        : [];
    return types.map((item) => ({ ...rangeOf(item), parts: ["type ", rangeOf(item)] }));
  });
}

const memberNames = new WeakMap<Project, Set<string>>();

/** The members of every `const enum` that has no object when the program runs. */
function ambientMemberNames(project: Project): Set<string> {
  if (!memberNames.has(project)) {
    const names = new Set<string>();
    const visit = (node: ts.Node): void => {
      if (ts.isEnumMember(node)) names.add(node.name.getText().replace(/^["']|["']$/g, ""));
      else ts.forEachChild(node, visit);
    };
    for (const file of project.program.getSourceFiles()) {
      if (!project.isPlatform(file) && file.text.includes("const enum")) visit(file);
    }
    memberNames.set(project, names);
  }
  return memberNames.get(project)!;
}

function ambientConstants(project: Project, file: ts.SourceFile): Splice[] {
  const names = ambientMemberNames(project);
  const splices: Splice[] = [];
  if (names.size === 0) return splices;
  walk(file, (node) => {
    if (!isAccess(node)) return;
    const name = ts.isPropertyAccessExpression(node) ? node.name : node.argumentExpression;
    if (!names.has((name as ts.Identifier).text)) return;
    const member = project.checker.getSymbolAtLocation(name)?.valueDeclaration;
    if (!member || !ts.isEnumMember(member) || !isAmbient(member)) return;
    const isConst = ts.getCombinedModifierFlags(member.parent) & ts.ModifierFlags.Const;
    const value = isConst ? project.checker.getConstantValue(member) : undefined;
    if (value === undefined) return;
    const literal = typeof value === "string" ? JSON.stringify(value) : `(${value})`;
    splices.push({ ...rangeOf(node), parts: [literal] });
  });
  return splices;
}

export const wholeProgramSplices = (project: Project, file: ts.SourceFile): Splice[] => [
  ...typeOnlyExports(project, file),
  ...ambientConstants(project, file),
];
