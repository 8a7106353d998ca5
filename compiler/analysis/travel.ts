// How a value of a given type gets to another rank. Types only decide what the compiler prepares
// and what it refuses early: the runtime looks at the value itself.
import { existsSync } from "node:fs";
import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import { hasModifier } from "./syntax.js";

export type Travel =
  /** Copied. */
  | { readonly kind: "data" }
  /** Holds code, which must be lifted where it is made. */
  | { readonly kind: "code" }
  /** The type does not say, as with `any`, a type parameter or an interface with methods. */
  | { readonly kind: "open" }
  /** Bound to the thread that made it. `path` leads to the part that is. */
  | { readonly kind: "resource"; readonly type: string; readonly path: string };

const data: Travel = { kind: "data" };
const code: Travel = { kind: "code" };
const open: Travel = { kind: "open" };
const severity = { data: 0, open: 1, code: 2, resource: 3 };
const MAX_DEPTH = 4;

const { TypeFlags, SymbolFlags } = ts;
const primitive =
  TypeFlags.StringLike |
  TypeFlags.NumberLike |
  TypeFlags.BigIntLike |
  TypeFlags.BooleanLike |
  TypeFlags.EnumLike |
  TypeFlags.ESSymbolLike |
  TypeFlags.VoidLike |
  TypeFlags.Null |
  TypeFlags.Never;

const collections = /^(Readonly)?(Array|Map|Set)$|^(RegExpMatchArray|RegExpExecArray)$/;
const copied =
  /^(Date|RegExp|URL|Buffer|ArrayBuffer|DataView|\w*Error|(Big)?(Uint|Int|Float)\d+(Clamped)?Array)$/;
const unspecific = /^(Object|Iterable|ArrayLike|ArrayBufferView|TemplateStringsArray)$/;
/** What marks a class from a package as a codec: io-ts, Zod and its kin, Standard Schema. */
const codecMembers = ["decode", "safeParse", "~standard"];

const partsOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);

export function isPrimitive(type: ts.Type): boolean {
  if (type.isIntersection()) return type.types.some(isPrimitive);
  return type.isUnion() ? type.types.every(isPrimitive) : (type.flags & primitive) !== 0;
}

export const isCallable = (type: ts.Type): boolean =>
  partsOf(type).some((t) => t.getCallSignatures().length + t.getConstructSignatures().length > 0);

const isBrand = (property: ts.Symbol): boolean =>
  (property.escapedName as string).startsWith("__@remoteBrand@");

const isBranded = (type: ts.Type): boolean =>
  type.isIntersection()
    ? type.types.some(isBranded)
    : ((type.symbol?.flags ?? 0) & SymbolFlags.TypeLiteral) !== 0 &&
      type.getProperties().some(isBrand);

/** Whether a `Remote<…>` is among the alternatives. */
export function isRemote(type: ts.Type): boolean {
  const known = type.isTypeParameter() ? type.getConstraint() : type;
  return known !== undefined && partsOf(known).some(isBranded);
}

/** Whether the type is one of rankflow's own, such as `Comm`, which the runtime knows how to send. */
export function isHandle(project: Project, type: ts.Type): boolean {
  return partsOf(type).some(({ symbol, aliasSymbol }) => {
    const declaration = (aliasSymbol ?? symbol)?.declarations?.[0];
    return declaration !== undefined && project.isRankflow(declaration.getSourceFile());
  });
}

const worst = (travels: readonly Travel[]): Travel =>
  travels.reduce((a, b) => (severity[b.kind] > severity[a.kind] ? b : a), data);

const inside = (step: string, travel: Travel): Travel =>
  travel.kind === "resource" ? { ...travel, path: step + travel.path } : travel;

export const hasPrivateState = (node: ts.ClassLikeDeclaration): boolean =>
  node.members.some(
    (member) =>
      !hasModifier(member, ts.SyntaxKind.StaticKeyword) &&
      ((member.name && ts.isPrivateIdentifier(member.name)) ||
        hasModifier(member, ts.SyntaxKind.AccessorKeyword)),
  );

const hasHandlerModule = ({ fileName }: ts.SourceFile): boolean =>
  existsSync(fileName.replace(/\.d\.([cm]?)ts$/, ".rankflow.$1js"));

function ofNamed(project: Project, type: ts.Type, depth: number): Travel | undefined {
  const { checker } = project;
  const { name, flags, declarations = [] } = type.symbol;
  const resource: Travel = { kind: "resource", type: name, path: "" };
  if (declarations.some((node) => project.isPlatform(node.getSourceFile()))) {
    if (copied.test(name)) return data;
    if (unspecific.test(name)) return open;
    if (/^(Callable|Newable)?Function$/.test(name)) return code;
    if (collections.test(name)) {
      const items = checker
        .getTypeArguments(type as ts.TypeReference)
        .slice(0, /^(Readonly)?Map$/.test(name) ? 2 : 1);
      return name.startsWith("RegExp")
        ? data
        : inside("[…]", worst(items.map((item) => ofType(project, item, depth + 1))));
    }
    const hasMethods = type.getProperties().some((member) => member.flags & SymbolFlags.Method);
    return hasMethods ? resource : undefined;
  }
  const declaration = declarations.find(ts.isClassLike);
  if (!(flags & SymbolFlags.Class) || !declaration) return undefined;
  const file = declaration.getSourceFile();
  if (project.isSource(file) || hasHandlerModule(file)) {
    return hasPrivateState(declaration)
      ? { ...resource, type: `${name} with #private members` }
      : data;
  }
  return codecMembers.some((member) => type.getProperty(member)) ? code : resource;
}

function ofMember(project: Project, member: ts.Symbol, depth: number): Travel {
  const travel = ofType(project, project.checker.getTypeOfSymbol(member), depth + 1);
  if (travel.kind === "data") return travel;
  const declaration = member.declarations?.[0];
  // An instance of one of the project's classes may be what implements the method.
  const mayBeInherited =
    declaration &&
    ts.isMethodSignature(declaration) &&
    project.isSource(declaration.getSourceFile());
  return mayBeInherited || member.flags & SymbolFlags.Optional
    ? open
    : inside(`.${member.name}`, travel);
}

function ofObject(project: Project, type: ts.Type, depth: number): Travel {
  const { checker } = project;
  if (isCallable(type)) return code;
  if (checker.isTupleType(type)) {
    const items = checker.getTypeArguments(type as ts.TypeReference);
    return worst(items.map((item, at) => inside(`[${at}]`, ofType(project, item, depth + 1))));
  }
  const isNamed = type.symbol && type.symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface);
  const named = isNamed ? ofNamed(project, type, depth) : undefined;
  if (named) return named;
  const members = type.getProperties().map((member) => ofMember(project, member, depth));
  const indexed = checker
    .getIndexInfosOfType(type)
    .map((info) => inside("[…]", ofType(project, info.type, depth + 1)));
  return members.length + indexed.length === 0 ? open : worst([...members, ...indexed]);
}

const known = new WeakMap<ts.Type, Travel[]>();

function ofType(project: Project, type: ts.Type, depth: number): Travel {
  if (isPrimitive(type)) return data;
  if (depth > MAX_DEPTH) return open;
  if (!known.has(type)) known.set(type, []);
  return (known.get(type)![depth] ??= classify(project, type, depth));
}

function classify(project: Project, type: ts.Type, depth: number): Travel {
  if (type.isUnion()) {
    const present = type.types.filter(
      (part) => !(part.flags & (TypeFlags.VoidLike | TypeFlags.Null)),
    );
    const travels = present.map((part) => ofType(project, part, depth));
    const isCertain = travels.every(({ kind }) => kind === "resource");
    return worst(
      travels.map((travel) => (travel.kind === "resource" && !isCertain ? open : travel)),
    );
  }
  if (isRemote(type) || isHandle(project, type)) return open;
  if (type.isIntersection()) return worst(type.types.map((part) => ofType(project, part, depth)));
  if (type.flags & TypeFlags.TypeParameter) {
    const constraint = project.checker.getBaseConstraintOfType(type);
    return constraint && constraint !== type ? ofType(project, constraint, depth) : open;
  }
  return type.flags & TypeFlags.Object ? ofObject(project, type, depth) : open;
}

export const travelOf = (project: Project, type: ts.Type): Travel => ofType(project, type, 0);

export const travelAt = (project: Project, node: ts.Node): Travel =>
  travelOf(project, project.typeAt(node));
