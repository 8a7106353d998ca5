import type { HandlerTable } from "../../src/handler-table.js";
import { Handler } from "../../src/handler.js";
import { RunError } from "../run-error.js";
import { packValues } from "../wire/values.js";
import {
  changedMembers,
  classesAmong,
  copyableClass,
  projectClasses,
  publishClass,
} from "./classes.js";
import { holds, sharesObjects } from "./contents.js";
import { localFingerprint } from "./fingerprint.js";
import { HANDLER_CLASS, referToFlowPart } from "./flows.js";
import { observeState } from "./module-state.js";
import type { ClassOrigin, Closure, Origin, Recipe, Site } from "./origin.js";
import { isObject } from "./origin.js";
import { type CodeNode, type Manifest, sealParcel, type SiteAddress, type Span } from "./parcel.js";
import { ResultOf } from "./recipes.js";
import { registry } from "./registry.js";

const functionRemedy =
  "The compiler could not see where it was made. Wrap it in remote(…) there, or declare the " +
  "parameter or property that brings it as Remote<…>.";

const keepsPosition = (value: object): boolean =>
  value instanceof RegExp && (value.global || value.sticky);

class ParcelWriter {
  private readonly tables = new Map<HandlerTable, number>();
  private readonly nodes: CodeNode[] = [];
  private readonly numbers = new Map<object, number>();
  private readonly values: Array<readonly [name: string, value: unknown]> = [];
  private readonly changeable = new Map<object, number>();
  private readonly linked = new Set<Site>();
  private readonly missingClasses: Array<readonly [string, string]> = [];

  constructor(private readonly sources: readonly unknown[] = []) {}

  write(handlers: readonly unknown[], classes: Iterable<ClassOrigin>): Uint8Array {
    const roots = handlers.map((handler) => this.handler(handler));
    for (const origin of classes) {
      const obstacle = obstacleTo(origin);
      if (obstacle) this.missingClasses.push([origin.id, obstacle]);
      else this.refer(origin.value);
    }
    const graph = packValues(this.values, {
      refer: (value) => referToFlowPart(value) ?? this.refer(value) ?? this.noteData(value),
      functionRemedy,
      classes: {
        ...projectClasses,
        idOf: (prototype) => {
          if (prototype === Handler.prototype) return HANDLER_CLASS;
          const origin = copyableClass(prototype);
          return origin && this.instanceOf(origin);
        },
      },
    });
    const manifest: Manifest = {
      tables: [...this.tables.keys()].map(({ key, build, url, sidecar }) => ({
        key,
        build,
        url,
        sidecar,
      })),
      nodes: this.nodes,
      handlers: roots,
      changeable: [...this.changeable.values()],
      state: observeState(this.linked),
      missingClasses: this.missingClasses,
      argv: process.argv,
      env: process.env,
    };
    return sealParcel(manifest, graph);
  }

  private handler(handler: unknown): Manifest["handlers"][number] {
    if (handler === undefined) return {};
    const site = registry.describe(handler);
    const mark = site && this.address(site);
    const node = isObject(handler) ? this.refer(handler) : undefined;
    if (node !== undefined) return { node, mark };
    const name = site ? `${site.location}: the handler` : "A handler";
    return { value: this.add([[name, handler]])[0], mark };
  }

  /** A rank may have an unportable class all the same, if a handler imports its module. */
  private instanceOf(origin: ClassOrigin): string {
    publishClass(origin);
    if (origin.site.unportable) this.missingClasses.push([origin.id, origin.site.unportable]);
    else this.refer(origin.value);
    return origin.id;
  }

  private noteData(value: object): undefined {
    if (!registry.marks.has(value) || this.changeable.has(value)) return;
    this.changeable.set(value, this.add([["A remote value", value]])[0]);
  }

  private address({ table, index }: Site): SiteAddress {
    if (!this.tables.has(table)) this.tables.set(table, this.tables.size);
    return [this.tables.get(table)!, index];
  }

  private add(values: ReadonlyArray<readonly [string, unknown]>): Span {
    const first = this.values.length;
    for (const value of values) this.values.push(value);
    return [first, values.length];
  }

  private refer(value: object): number | undefined {
    if (value instanceof ResultOf) return this.number(value.recipe, value.recipe, value);
    const origin = registry.originOf(value);
    if (origin?.kind !== "recipe") return origin && this.number(value, origin, value);
    if (this.numbers.has(origin)) return this.numbers.get(origin);
    // An array or object that was changed since a library made it travels as the data it now is.
    const { resultThen } = origin;
    if (resultThen !== undefined && resultThen !== localFingerprint([value])) return undefined;
    if (origin.site.remake === "always") registry.built.set(origin.serial, new WeakRef(value));
    return this.number(origin, origin, value);
  }

  private number(identity: object, origin: Origin, value: object): number {
    if (!this.numbers.has(identity)) {
      this.numbers.set(identity, this.nodes.length);
      this.nodes.push(this.node(origin, value));
    }
    return this.numbers.get(identity)!;
  }

  private node(origin: Origin, value: object): CodeNode {
    const site = this.address(origin.site);
    switch (origin.kind) {
      case "constant":
        this.linked.add(origin.site);
        return { kind: "constant", site };
      case "closure": {
        const captures = this.captures(origin);
        if (Object.keys(value).length === 0) return { kind: "closure", site, captures };
        const [properties] = this.add([[`${origin.site.location}: the function`, { ...value }]]);
        return { kind: "closure", site, captures, properties };
      }
      case "class": {
        if (origin.site.unportable) throw new RunError("CANNOT_SEND", origin.site.unportable);
        publishClass(origin);
        const { id, serial } = origin;
        const name = `${origin.site.location}: ${origin.value.name}`;
        const [statics, methods] = changedMembers(origin);
        const captures = this.captures(origin);
        const [members] = this.add([
          [name, statics],
          [`${name}.prototype`, methods],
        ]);
        const state = observeState([origin.site]);
        return { kind: "class", site, id, serial, captures, members, state };
      }
      case "recipe": {
        const { serial, operation } = origin;
        const perRank = origin.site.remake === "always" && typeof value !== "function";
        return { kind: "recipe", site, serial, operation, perRank, inputs: this.inputs(origin) };
      }
    }
  }

  private captures({ kind, site, environment }: Closure | ClassOrigin): Span {
    if (kind === "closure") this.linked.add(site);
    let values: readonly unknown[];
    try {
      values = environment();
    } catch (cause) {
      throw new RunError(
        "CANNOT_SEND",
        `${site.location}: a captured variable has no value when the run starts ` +
          `(${(cause as Error).message}). Declare it before the run.`,
        { cause },
      );
    }
    for (const name of site.matchesWith ?? []) {
      if (!holds(values[site.captures.indexOf(name)], keepsPosition)) continue;
      throw new RunError(
        "CANNOT_SEND",
        `${site.location}: the captured ${name} is or holds a /g or /y pattern, and test and ` +
          "exec go on from its last match, so the result would depend on how the input is " +
          "divided. Drop the flag, or make the pattern inside the handler.",
      );
    }
    for (const name of site.identifies ?? []) {
      if (!sharesObjects(values[site.captures.indexOf(name)], this.sources)) continue;
      throw new RunError(
        "CANNOT_SEND",
        `${site.location}: the captured ${name} shares objects with the items of fromIterable, ` +
          "and is compared by identity (===, includes, indexOf, has or get). Items and captures " +
          "are copied separately, so they would never match. Compare a field, such as an id.",
      );
    }
    return this.add(
      site.captures.map((name, at) => [`${site.location}: the captured ${name}`, values[at]]),
    );
  }

  private inputs({ site, operation, inputs, inputsThen }: Recipe): Span {
    if (operation !== "get" && localFingerprint(inputs) !== inputsThen) {
      throw new RunError(
        "CANNOT_SEND",
        `${site.location}: data that was given to this call has changed since. Ranks make the ` +
          "call again, and cannot tell whether it should see the old data or the new. Give it a " +
          "copy, or make the call after the change.",
      );
    }
    const leading = operation === "invoke" ? 2 : 1;
    const nameOf = (at: number): string =>
      at < leading ? "what is called or read here" : `argument ${at - leading + 1}`;
    return this.add(inputs.map((input, at) => [`${site.location}: ${nameOf(at)}`, input]));
  }
}

/** Whether `packHandlers` may be given this: a lifted value, or a primitive. */
export function isShippable(handler: unknown): boolean {
  return !isObject(handler) || registry.describe(handler) !== undefined;
}

/** Why the class cannot be sent, which matters only if one of its instances turns up. */
function obstacleTo(origin: ClassOrigin): string | undefined {
  try {
    new ParcelWriter().write([origin.value], []);
    return undefined;
  } catch (error) {
    if (error instanceof RunError) return error.message;
    throw error;
  }
}

/**
 * Snapshots handlers with all that they capture. `sources` are what the driver will draw the run's
 * items from, whose classes must go along; without it, every class that can go does.
 */
export function packHandlers(
  handlers: readonly unknown[],
  sources?: readonly unknown[],
): Uint8Array {
  return new ParcelWriter(sources).write(handlers, classesAmong(sources));
}
