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

export const isPlainValue = (value: object): boolean =>
  ArrayBuffer.isView(value) ||
  [Date, RegExp, URL, ArrayBuffer].some((kind) => Object.getPrototypeOf(value) === kind.prototype);

/** Neither data nor code of known origin. */
export const isForeign = (value: object): boolean =>
  !registry.originOf(value) &&
  !isContainer(value) &&
  !isProjectInstance(value) &&
  !isPlainValue(value);
