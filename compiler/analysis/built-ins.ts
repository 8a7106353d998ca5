// What JavaScript's own functions do, as far as purity goes. One that is not listed may do anything.
import { ts } from "ts-morph";
import { declarationsBehind, globalPath } from "./bindings.js";
import { accessedKey, isAccess, unwrap } from "./syntax.js";
import type { Project } from "../project/project.js";

const pureFunctions = new RegExp(
  "^(Math\\.(?!random$)\\w+|(Number|String|BigInt)(\\.\\w+)?|Boolean|parseInt|parseFloat|isNaN|isFinite" +
    "|(en|de)codeURI(Component)?|JSON\\.(parse|stringify)|Date\\.(UTC|parse)|Array\\.(isArray|of|from)" +
    "|Object\\.(keys|values|entries|fromEntries|is|hasOwn))$",
);
const pureConstructors = /^(Array|Map|Set|RegExp|Date|\w*Error|(Big)?(Uint|Int|Float)\d+Array)$/;
const constants = /^(undefined|NaN|Infinity|(Math|Number)\.[A-Z][A-Z\d_]*)$/;
const pureOwners =
  /^(String|Number|BigInt|Boolean|Date|RegExp|(Readonly)?(Array|Map|Set)|(Big)?(Uint|Int|Float)\d+Array)$/;
const changers =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|compile|set\w*|getOrInsert\w*)$/;
const copiers =
  /^(split|slice|map|flatMap|flat|filter|concat|toSorted|toReversed|from|of|keys|values|entries)$/;
const callers =
  /^(map|flatMap|filter|find\w*|some|every|forEach|reduce\w*|sort|toSorted|replace(All)?|from|parse|stringify)$/;

export interface BuiltIn {
  readonly name: string;
  readonly receiver?: ts.Expression;
  readonly changesReceiver: boolean;
  /** Its result is an array that nothing else holds. */
  readonly isCopier: boolean;
  /** It may call one of its arguments. */
  readonly takesCallback: boolean;
  /** It runs through its first argument. */
  readonly iterates: boolean;
}

export function builtInFunction(project: Project, callee: ts.Expression): BuiltIn | undefined {
  const node = unwrap(callee);
  const path = globalPath(project, node);
  const name = (isAccess(node) ? accessedKey(node) : path) ?? "";
  const traits = { name, isCopier: copiers.test(name), takesCallback: callers.test(name) };
  if (path !== undefined) {
    const iterates = name === "from" || name === "fromEntries";
    return pureFunctions.test(path) ? { ...traits, changesReceiver: false, iterates } : undefined;
  }
  if (!isAccess(node)) return undefined;
  const declarations = declarationsBehind(project, node);
  const isListed = ({ parent }: ts.Declaration): boolean =>
    project.isPlatform(parent.getSourceFile()) &&
    ts.isInterfaceDeclaration(parent) &&
    pureOwners.test(parent.name.text);
  if (declarations.length === 0 || !declarations.every(isListed)) return undefined;
  return {
    ...traits,
    receiver: node.expression,
    changesReceiver: changers.test(name),
    iterates: false,
  };
}

/** `new Date()` reads the clock. */
export function isPureConstruction(project: Project, node: ts.NewExpression): boolean {
  const name = globalPath(project, node.expression) ?? "";
  const given = node.arguments ?? [];
  return (
    pureConstructors.test(name) &&
    (name !== "Date" || (given.length > 0 && !given.some(ts.isSpreadElement)))
  );
}

export const isGlobalConstant = (project: Project, node: ts.Expression): boolean =>
  constants.test(globalPath(project, node) ?? "");

/** Whether running through a value of this type leaves it as it was, as an iterator is not. */
export function isReiterable(project: Project, type: ts.Type): boolean {
  if (type.isUnionOrIntersection()) return type.types.every((part) => isReiterable(project, part));
  const { StringLike, NumberLike, Undefined, Null, Never } = ts.TypeFlags;
  if (
    type.flags & (StringLike | NumberLike | Undefined | Null | Never) ||
    project.checker.isTupleType(type)
  )
    return true;
  const declaration = type.symbol?.declarations?.[0];
  const isBuiltIn = declaration !== undefined && project.isPlatform(declaration.getSourceFile());
  return (
    isBuiltIn &&
    (pureOwners.test(type.symbol.name) || /^RegExp(Match|Exec)Array$/.test(type.symbol.name))
  );
}
