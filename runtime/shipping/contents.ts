// Looks inside data without running any of the program's code.
import { isObject } from "./origin.js";
import { registry } from "./registry.js";

const containers = new Set<unknown>([
  null,
  Object.prototype,
  Array.prototype,
  Map.prototype,
  Set.prototype,
]);

export const isContainer = (value: object): boolean =>
  typeof value === "object" && containers.has(Object.getPrototypeOf(value));

export const isProjectInstance = (value: object): boolean =>
  registry.classByPrototype.has(Object.getPrototypeOf(value) as object);

/** Keys and values by turns. A position in this list names the same member on every rank. */
export function membersOf(object: object): readonly unknown[] {
  if (Array.isArray(object)) return object;
  const members: unknown[] = [];
  if (object instanceof Map) Map.prototype.forEach.call(object, (v, k) => members.push(k, v));
  if (object instanceof Set) Set.prototype.forEach.call(object, (v) => members.push(v));
  for (const key of Object.keys(object)) {
    members.push(key, Object.getOwnPropertyDescriptor(object, key)?.value);
  }
  return members;
}

/** Whether `wanted` holds for the value or for anything in the data that it leads to. */
export function holds(value: unknown, wanted: (member: object) => boolean): boolean {
  const reached = new Set<object>(isObject(value) ? [value] : []);
  for (const object of reached) {
    if (wanted(object)) return true;
    if (registry.originOf(object) || !(isContainer(object) || isProjectInstance(object))) continue;
    for (const member of membersOf(object)) if (isObject(member)) reached.add(member);
  }
  return false;
}

const SLICE = 1 << 14;

/** As `holds`, for the items of those sources that are arrays. No other can be looked into. */
export function itemsHold(
  sources: readonly unknown[],
  wanted: (member: object) => boolean,
): boolean {
  // In slices, because the set of objects seen has a limit and slows down long before it.
  for (const items of sources.filter(Array.isArray)) {
    for (let at = 0; at < items.length; at += SLICE) {
      if (holds(items.slice(at, at + SLICE), wanted)) return true;
    }
  }
  return false;
}

/** Whether some data is both in the value and among the items. Code keeps its identity anyway. */
export function sharesObjects(value: unknown, sources: readonly unknown[]): boolean {
  if (sources.length === 0) return false;
  const held = new Set<object>();
  const isClass = isObject(value) && registry.originOf(value)?.kind === "class";
  holds(isClass ? membersOf(value) : value, (member) => !held.add(member));
  return itemsHold(sources, (member) => held.has(member) && !registry.originOf(member));
}

export const isPlainValue = (value: object): boolean =>
  ArrayBuffer.isView(value) ||
  [Date, RegExp, URL, ArrayBuffer].some((kind) => Object.getPrototypeOf(value) === kind.prototype);

/** Neither data nor code of known origin. */
export const isForeign = (value: object): boolean =>
  !registry.originOf(value) &&
  !isContainer(value) &&
  !isProjectInstance(value) &&
  !isPlainValue(value);
