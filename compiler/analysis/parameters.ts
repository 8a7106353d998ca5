// A handler gets exactly its declared arguments, so a parameter beyond those is always undefined.
import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import { certainFunction } from "./bindings.js";
import { isFunctionLiteral } from "./syntax.js";

const parametersOf = (node: ts.SignatureDeclaration): ts.ParameterDeclaration[] =>
  node.parameters.filter(({ name }) => !(ts.isIdentifier(name) && name.text === "this"));

const isRequired = (parameter: ts.ParameterDeclaration): boolean =>
  !parameter.questionToken && !parameter.initializer && !parameter.dotDotDotToken;

/** The most arguments that a function of this type is given, or `Infinity` if that is not known. */
function argumentCount(type: ts.Type): number {
  const counts = (type.isUnion() ? type.types : [type])
    .flatMap((part) => part.getCallSignatures())
    .map(({ declaration }) => {
      if (!declaration || ts.isJSDocSignature(declaration)) return Infinity;
      const parameters = parametersOf(declaration);
      return parameters.at(-1)?.dotDotDotToken ? Infinity : parameters.length;
    });
  return counts.length > 0 ? Math.max(...counts) : Infinity;
}

/** The first parameter that the function at `site` needs and would not get. A cast is trusted. */
export function extraParameter(
  project: Project,
  site: ts.Expression,
): ts.ParameterDeclaration | undefined {
  if (!isFunctionLiteral(site) && !ts.isIdentifier(site)) return undefined;
  const fn = certainFunction(project, site);
  const needed = fn ? parametersOf(fn).filter(isRequired) : [];
  if (needed.length < 2) return undefined;
  const expected = project.checker.getContextualType(site);
  return expected && needed[argumentCount(expected)];
}
