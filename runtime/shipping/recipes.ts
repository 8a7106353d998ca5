import { holds, isContainer, isForeign, isProjectInstance, membersOf } from "./contents.js";
import { localFingerprint } from "./fingerprint.js";
import { isObject, type Operation, type Recipe, type Site } from "./origin.js";
import { registry } from "./registry.js";

type Callable = (...args: unknown[]) => unknown;

/** Does an operation: first where it was written, and then again on each rank. */
export function perform(operation: Operation, inputs: readonly unknown[]): unknown {
  const [subject, ...rest] = inputs;
  switch (operation) {
    case "call":
      return (subject as Callable)(...rest);
    case "invoke":
      return (subject as Record<PropertyKey, Callable>)[rest[0] as PropertyKey](...rest.slice(1));
    case "construct":
      return new (subject as new (...args: unknown[]) => unknown)(...rest);
    case "get":
      return (subject as Record<PropertyKey, unknown>)[rest[0] as PropertyKey];
    case "await":
      return subject;
    case "strings":
      return Object.assign([...(subject as string[])], { raw: rest[0] });
    case "member":
      return (rest as number[]).reduce((held, at) => membersOf(held as object)[at], subject);
  }
}

/** Stands in a member's inputs for the whole result of a recipe, however that was changed since. */
export class ResultOf {
  constructor(readonly recipe: Recipe) {}
}

function needsRecipe(site: Site, result: object): boolean {
  if (registry.originOf(result)) return false;
  if (site.remake === "always") return true;
  if (isProjectInstance(result)) return false;
  if (site.remake === undefined) return holds(result, isForeign);
  return holds(result, (member) => typeof member === "function" && isForeign(member));
}

function record(site: Site, operation: Operation, inputs: unknown[], result: object): Recipe {
  const perRank = site.remake === "always";
  const recipe: Recipe = {
    kind: "recipe",
    site,
    serial: registry.serial++,
    operation,
    inputs,
    inputsThen: localFingerprint(inputs),
    resultThen: isContainer(result) && !perRank ? localFingerprint([result]) : undefined,
  };
  registry.origins.set(result, recipe);
  return recipe;
}

/** A function taken out of an array or object that a library made must know its way back. */
function recordMembers(recipe: Recipe, result: object): void {
  const site = { ...recipe.site, remake: undefined };
  const paths = new Map<object, number[]>([[result, []]]);
  for (const [holder, path] of paths) {
    membersOf(holder).forEach((member, at) => {
      if (!isObject(member) || paths.has(member) || registry.originOf(member)) return;
      if (isContainer(member)) paths.set(member, [...path, at]);
      else if (isForeign(member)) {
        record(site, "member", [new ResultOf(recipe), ...path, at], member);
      }
    });
  }
}

/** A property that travels as part of its holder cannot be had from the holder first. */
function isSentAlong(holder: unknown, key: string, value: object): boolean {
  if (!isObject(holder) || !Object.hasOwn(holder, key)) return false;
  const origin = registry.originOf(holder);
  if (origin?.kind !== "class") return origin === undefined || origin.kind === "closure";
  return origin.statics.has(key) && origin.statics.get(key) !== localFingerprint([value]);
}

/** Notes how `result` was made, unless it can travel without that. */
export function remember<T>(site: Site, operation: Operation, inputs: unknown[], result: T): T {
  if (!isObject(result) || !needsRecipe(site, result)) return result;
  if (operation === "get" && isSentAlong(inputs[0], inputs[1] as string, result)) return result;
  const recipe = record(site, operation, inputs, result);
  if (isContainer(result)) recordMembers(recipe, result);
  return result;
}

/** The strings of a tagged template carry `raw`, which a copy of an array would lose. */
export function rememberStrings(site: Site, strings: TemplateStringsArray): void {
  if (registry.originOf(strings)) return;
  record({ ...site, remake: undefined }, "strings", [[...strings], [...strings.raw]], strings);
}
