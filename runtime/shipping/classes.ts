import { RunError } from "../run-error.js";
import { type ClassTable, isBuiltInPrototype } from "../wire/values.js";
import { holds, isForeign, itemsHold } from "./contents.js";
import { localFingerprint } from "./fingerprint.js";
import type { ClassOrigin, Constructor, Environment, Site } from "./origin.js";
import { registry } from "./registry.js";

const holdsCode = (value: unknown): boolean =>
  holds(value, (member) => isForeign(member) || registry.originOf(member) !== undefined);

const ownValues = (holder: object): Array<[string, unknown]> =>
  Object.entries(Object.getOwnPropertyDescriptors(holder))
    .filter(([name]) => name !== "prototype")
    .map(([name, { value }]) => [name, value]);

const codeMembers = (holder: object): Map<string, number> =>
  new Map(
    ownValues(holder)
      .filter(([, value]) => holdsCode(value))
      .map(([name, value]) => [name, localFingerprint([value])]),
  );

function recordClass(
  site: Site,
  value: Constructor,
  environment: Environment,
  id: string,
): ClassOrigin {
  const origin: ClassOrigin = {
    kind: "class",
    site,
    environment,
    serial: registry.serial++,
    id,
    value,
    statics: codeMembers(value),
    methods: codeMembers(value.prototype),
  };
  registry.origins.set(value, origin);
  registry.classByPrototype.set(value.prototype, origin);
  return origin;
}

export function declareClass(site: Site, value: Constructor, environment: Environment): void {
  const instance = site.single ? "" : `, ${registry.realm}.${registry.serial}`;
  const id = `the class at ${site.location} (${site.id}${instance})`;
  const origin = recordClass(site, value, environment, id);
  registry.latestClasses.set(site, origin);
  // The others are listed when they first travel, so that a class made in a loop can be collected.
  if (site.single) registry.declaredClasses.set(id, origin);
}

export function adoptClass(
  site: Site,
  value: Constructor,
  environment: Environment,
  id: string,
): void {
  registry.rebuiltClasses.set(id, recordClass(site, value, environment, id));
}

/** Makes the class findable by its id in this thread. */
export function publishClass(origin: ClassOrigin): void {
  if (!registry.rebuiltClasses.has(origin.id)) registry.declaredClasses.set(origin.id, origin);
}

/** The members that running the class's body again would not get right. */
export function changedMembers(origin: ClassOrigin): [statics: object, methods: object] {
  const changed = (holder: object, before: ReadonlyMap<string, number>): object => {
    const toSend = ownValues(holder).filter(([name, value]) => {
      if (!holdsCode(value)) return Object.prototype.propertyIsEnumerable.call(holder, name);
      return before.get(name) !== localFingerprint([value]) && !origin.site.decorated;
    });
    return Object.fromEntries(toSend);
  };
  return [changed(origin.value, origin.statics), changed(origin.value.prototype, origin.methods)];
}

function whyNot(prototype: object): string | undefined {
  if (prototype === Promise.prototype) {
    return "Await it first. In a pipeline, give an async function to mapAsync.";
  }
  for (let at = prototype; !isBuiltInPrototype(at); at = Object.getPrototypeOf(at) as object) {
    const origin = registry.classByPrototype.get(at);
    if (origin?.site.uncopyable) return origin.site.uncopyable;
    if (origin) continue;
    const whose = at === prototype ? "Its class" : `It extends ${at.constructor.name}, which`;
    return (
      `${whose} was not compiled by rankflow, so a copy of its fields may not be the whole of it. ` +
      "Send plain data, or build it on each rank with remote(…)."
    );
  }
  return undefined;
}

/** The class of an instance that may be copied. */
export function copyableClass(prototype: object): ClassOrigin | undefined {
  return whyNot(prototype) === undefined ? registry.classByPrototype.get(prototype) : undefined;
}

/** The classes that items from these sources may be instances of. Only an array can be looked into. */
export function classesAmong(sources: readonly unknown[] | undefined): Set<ClassOrigin> {
  const classes = new Set<ClassOrigin>();
  if (registry.latestClasses.size === 0) return classes;
  if (!sources?.every(Array.isArray))
    registry.latestClasses.forEach((origin) => classes.add(origin));
  const note = (object: object): boolean => {
    const origin = registry.classByPrototype.get(Object.getPrototypeOf(object) as object);
    if (origin) classes.add(origin);
    return false;
  };
  itemsHold(sources ?? [], note);
  return classes;
}

/** What the driver said of the classes that it could not send, by id. */
export const missingClasses = new Map<string, string>();

export const projectClasses: ClassTable = {
  whyNot,
  idOf(prototype) {
    const origin = copyableClass(prototype);
    if (origin) publishClass(origin);
    return origin?.id;
  },
  prototypeOf(id) {
    const origin = registry.declaredClasses.get(id) ?? registry.rebuiltClasses.get(id);
    if (!origin && missingClasses.has(id))
      throw new RunError("CANNOT_SEND", missingClasses.get(id)!);
    return origin?.value.prototype;
  },
};
