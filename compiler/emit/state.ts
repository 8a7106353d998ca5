// A module that others can import lets the runtime read its variables, in case a handler depends on them.
import { ts } from "ts-morph";
import { moduleStatesKey } from "../../src/handler-table.js";
import {
  boundNames,
  hasModifier,
  isConstant,
  isFunctionLiteral,
  isPrimitiveLiteral,
  unwrap,
} from "../analysis/syntax.js";
import { digest } from "../digest.js";
import type { Project } from "../project/project.js";

function changeableNames(statement: ts.Statement): ts.Identifier[] {
  if (hasModifier(statement, ts.SyntaxKind.DeclareKeyword)) return [];
  if (ts.isClassDeclaration(statement)) return statement.name ? [statement.name] : [];
  if (!ts.isVariableStatement(statement)) return [];
  return statement.declarationList.declarations.flatMap((declaration) => {
    const value = declaration.initializer && unwrap(declaration.initializer);
    const isFixed =
      isConstant(declaration) && value && (isFunctionLiteral(value) || isPrimitiveLiteral(value));
    return isFixed ? [] : boundNames(declaration.name);
  });
}

const exportsValues = (statement: ts.Statement): boolean =>
  ts.isExportAssignment(statement) ||
  (ts.isExportDeclaration(statement) && !statement.moduleSpecifier && !statement.isTypeOnly) ||
  (hasModifier(statement, ts.SyntaxKind.ExportKeyword) &&
    !ts.isInterfaceDeclaration(statement) &&
    !ts.isTypeAliasDeclaration(statement));

export function stateStatement(project: Project, file: ts.SourceFile, isBundled: boolean): string {
  if (!file.statements.some(exportsValues)) return "";
  const names = new Set(file.statements.flatMap(changeableNames).map(({ text }) => text));
  const variables = [...names].map((name) => `[${JSON.stringify(name)}]: () => ${name}`).join(", ");
  const state = `{ build: "${digest(file.text)}", ${isBundled ? "rewritten: true, " : ""}variables: { ${variables} } }`;
  const states = `(globalThis[globalThis.Symbol.for("${moduleStatesKey}")] ??= new globalThis.Map())`;
  return `${states}.set(${JSON.stringify(project.keyOf(file))}, ${state});`;
}
