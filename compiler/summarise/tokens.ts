// Recognises functions from a line to its words that treat each stretch between two separators by
// itself, such as `(line) => line.toLowerCase().split(/\W+/).filter(Boolean)`. The form is: changes
// to single characters, then a cut, then `map` and `filter` with callbacks that see one word.
import { ts } from "ts-morph";
import type { Summary } from "../../src/summary.js";
import { certainFunction, globalPath, referencesTo } from "../analysis/bindings.js";
import { type FunctionNode, nameText, parametersOf, unwrap } from "../analysis/syntax.js";
import type { Project } from "../project/project.js";
import { separatorOf, soleExpression } from "./splits.js";
import { usesOf } from "./uses.js";

const SPACE = " ";
const STAND_INS = ["x", "X", "0", "é"];
/** One character of a class, or a run of them. */
const CLASS = /^\/((?:\\[sSwWdD]|\\[pP]\{\w+\}|\[(?:[^\\\]]|\\.)*\]| )\+?)\/([gimu]*)$/;

interface Call {
  readonly name: string;
  readonly node: ts.CallExpression;
}

/** The method calls that lead from an identifier to `end`, in order. */
function callsOf(end: ts.Expression): { start: ts.Expression; calls: Call[] } {
  let node = unwrap(end);
  let name: string | undefined;
  if (isOrEmpty(node)) [node, name] = [unwrap(node.left), "matchOrNone"];
  if (!ts.isCallExpression(node) || ts.isOptionalChain(node)) return { start: end, calls: [] };
  const callee = node.expression;
  if (!ts.isPropertyAccessExpression(callee) || (name && callee.name.text !== "match"))
    return { start: end, calls: [] };
  const { start, calls } = callsOf(callee.expression);
  return { start, calls: [...calls, { name: name ?? callee.name.text, node }] };
}

function isOrEmpty(node: ts.Node): node is ts.BinaryExpression {
  if (!ts.isBinaryExpression(node) || !/^(\?\?|\|\|)$/.test(node.operatorToken.getText()))
    return false;
  const right = unwrap(node.right);
  return ts.isArrayLiteralExpression(right) && right.elements.length === 0;
}

function classOf(argument: ts.Expression | undefined): RegExp | undefined {
  const [, source, flags] =
    (argument && ts.isRegularExpressionLiteral(argument) && CLASS.exec(argument.text)) || [];
  try {
    // Without the `u` flag, `\p{L}` is four characters.
    const isSound = source !== undefined && (flags.includes("u") || !/^\\p/i.test(source));
    return isSound ? new RegExp(source, flags) : undefined;
  } catch {
    return undefined;
  }
}

const has = (pattern: RegExp, character: string): boolean => character.search(pattern) === 0;

/** What a call does to text, if it leaves each space a space and looks no further than one. */
function changeOf({ name, node }: Call): ((text: string) => string) | undefined {
  const [first, second, ...rest] = node.arguments;
  if (name === "toLowerCase" || name === "toUpperCase" || name === "trim")
    return first ? undefined : (text) => text[name]();
  const pattern = /^replace(All)?$/.test(name) && rest.length === 0 ? classOf(first) : undefined;
  if (!pattern?.global || !second || !ts.isStringLiteralLike(second)) return undefined;
  const isLocal = second.text === SPACE || (second.text === "" && !has(pattern, SPACE));
  return isLocal ? (text) => text.replace(pattern, second.text) : undefined;
}

/** The character at which a call always cuts, and whether it would leave another one uncut. */
function cutOf({ name, node }: Call): { at: string; keeps(text: string): boolean } | undefined {
  const literal = name === "split" ? separatorOf(node) : undefined;
  if (literal !== undefined)
    return /^[\t -~]$/.test(literal)
      ? { at: literal, keeps: (text) => text !== literal }
      : undefined;
  const pattern = node.arguments.length === 1 ? classOf(node.arguments[0]) : undefined;
  if (name === "split" && pattern && has(pattern, SPACE))
    return { at: SPACE, keeps: (text) => !has(pattern, text) };
  if (name === "matchOrNone" && pattern?.global && !has(pattern, SPACE))
    return { at: SPACE, keeps: () => true };
  return undefined;
}

function seesOneWord(project: Project, { name, node }: Call): boolean {
  if ((name !== "map" && name !== "filter") || node.arguments.length !== 1) return false;
  const [callback] = node.arguments;
  if (globalPath(project, unwrap(callback)) === "Boolean") return true;
  const fn = certainFunction(project, callback);
  return fn !== undefined && usesOf(project, fn)?.length === 1;
}

function isOfStrings(checker: ts.TypeChecker, type: ts.Type): boolean {
  if (type.isUnion()) return type.types.every((part) => isOfStrings(checker, part));
  const flags = type.getNumberIndexType()?.flags ?? 0;
  const isEmpty = checker.isTupleType(type) && !type.getProperty("0");
  return isEmpty || (flags & (ts.TypeFlags.StringLike | ts.TypeFlags.Never)) !== 0;
}

/** The properties that lead from the parameter to `line`, if that is all that is done with it. */
function pathTo(project: Project, line: ts.Expression, name: ts.BindingName): string[] | undefined {
  const node = unwrap(line);
  if (ts.isPropertyAccessExpression(node) && !ts.isOptionalChain(node)) {
    const path = pathTo(project, node.expression, name);
    return path && [...path, node.name.text];
  }
  if (ts.isIdentifier(name)) {
    const references = referencesTo(project, name);
    return references.length === 1 && references[0] === node ? [] : undefined;
  }
  const [only, ...others] = ts.isObjectBindingPattern(name) ? name.elements : [];
  if (!only || others.length > 0 || only.dotDotDotToken || only.initializer) return undefined;
  const [key, path] = [nameText(only.propertyName ?? only.name), pathTo(project, node, only.name)];
  return key === undefined || !path ? undefined : [key, ...path];
}

/** For a function that is pure. */
export function tokensOf(project: Project, fn: FunctionNode): Summary["tokens"] {
  const [parameter, ...others] = parametersOf(fn);
  const result = soleExpression(fn);
  if (!result || !parameter || others.length > 0) return undefined;
  const { start, calls } = callsOf(result);
  const middle = calls.findIndex(({ name }) => name === "split" || name === "matchOrNone");
  const path = middle < 0 ? undefined : pathTo(project, start, parameter.name);
  if (!path) return undefined;
  const before = calls.slice(0, middle);
  const [changes, cut] = [before.map(changeOf), cutOf(calls[middle])];
  const trimmedAt = before.findLastIndex(({ name }) => name === "trim");
  const isSound =
    cut !== undefined &&
    (cut.at === SPACE || before.length === 0) &&
    changes.every((change) => change !== undefined) &&
    !before.some(({ name }, at) => at < trimmedAt && name.startsWith("replace")) &&
    calls.slice(middle + 1).every((call) => seesOneWord(project, call));
  if (!isSound) return undefined;
  const standIn = STAND_INS.find((letter) => {
    const changed = changes.reduce((text, change) => change(text), letter);
    return changed.trim() !== "" && cut.keeps(changed);
  });
  if (standIn === undefined) return undefined;
  const givesText = isOfStrings(project.checker, project.typeAt(result));
  // Runs of spaces give no empty word within a line, and one at its ends.
  const seesRuns = ({ name, node }: Call): boolean =>
    name === "trim" ||
    (name !== "matchOrNone" && /\+\/\w*$/.test(node.arguments[0]?.getText() ?? ""));
  const placeless = !calls.slice(0, middle + 1).some(seesRuns);
  return { separator: cut.at, standIn, trims: trimmedAt >= 0, placeless, path, givesText };
}
