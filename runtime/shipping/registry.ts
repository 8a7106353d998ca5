import { type ModuleState, moduleStatesKey } from "../../src/handler-table.js";
import { registryKey } from "../../src/remote.js";
// Here, because the runtime and every compiled module load this before any of the script has run.
import "../mpi/gate.js";
import type { ClassOrigin, Environment, Origin, Site } from "./origin.js";
import { isObject } from "./origin.js";

class Host {
  constructor(target: object) {
    return target;
  }
}

// Private fields put on someone else's object: invisible to the program, and far cheaper than a
// WeakMap entry, which matters where a closure is made for every message.
class Stamp extends Host {
  readonly #site: Site;
  readonly #environment: Environment;

  constructor(target: object, site: Site, environment: Environment) {
    super(target);
    this.#site = site;
    this.#environment = environment;
  }

  static siteOf(value: object): Site | undefined {
    return #site in value ? value.#site : undefined;
  }

  static environmentOf(value: object): Environment {
    return (value as Stamp).#environment;
  }
}

/** Everything that this thread knows about lifted values. */
class Registry {
  readonly Stamp = Stamp;
  /** Every origin but a closure's. */
  readonly origins = new WeakMap<object, Origin>();
  /** The latest `Remote` site that each value, other than a closure, was given at. */
  readonly marks = new WeakMap<object, Site>();
  /** For functions whose summary has `adds`: one that gives those properties alone. */
  readonly additions = new WeakMap<object, object>();
  /** Every loaded site by its id. */
  readonly sites = new Map<string, Site>();
  /** The sites of every loaded table, by its key and build. */
  readonly tables = new Map<string, readonly Site[]>();
  readonly states = ((globalThis as Record<symbol, Map<string, ModuleState> | undefined>)[
    Symbol.for(moduleStatesKey)
  ] ??= new Map<string, ModuleState>());
  readonly classByPrototype = new WeakMap<object, ClassOrigin>();
  /** Classes that their own module declared in this thread, and those made from a parcel. */
  readonly declaredClasses = new Map<string, ClassOrigin>();
  readonly rebuiltClasses = new Map<string, ClassOrigin>();
  /** The class that each site declared last. */
  readonly latestClasses = new Map<Site, ClassOrigin>();
  /** What `remote(…)` built, by serial, so that the driver need not build it a second time. */
  readonly built = new Map<number, WeakRef<object>>();
  /** Tells this thread's serials from another's. */
  readonly realm = Math.random().toString(36).slice(2);
  /** Orders classes and recipes as they were made, which is an order they can be made in again. */
  serial = 0;

  describe(value: unknown): Site | undefined {
    return isObject(value) ? (Stamp.siteOf(value) ?? this.marks.get(value)) : undefined;
  }

  originOf(value: object): Origin | undefined {
    const site = Stamp.siteOf(value);
    if (site === undefined) return this.origins.get(value);
    return { kind: "closure", site, environment: Stamp.environmentOf(value) };
  }
}

/** Shared through a global, because a compiled library may bring its own copy of rankflow. */
export const registry: Registry = ((globalThis as { [registryKey]?: Registry })[registryKey] ??=
  new Registry());

export const additionsOf = (code: object): object | undefined => registry.additions.get(code);
