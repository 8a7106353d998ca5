import { aFunction, check, type Rule } from "./arguments.js";
import { describeHandler } from "./remote.js";
import type { Summary, Use } from "./summary.js";

/** Code in a pipeline. Everything else in a plan is plain data, so this is what has to be shipped. */
export class Handler {
  constructor(
    /** What messages and plans call it, such as "map" or "groupBy key". */
    readonly role: string,
    readonly code: unknown,
    /** Set for our own functions, which every rank has already. */
    readonly builtIn?: { readonly name: string; readonly summary: Summary },
    /** Has the stack of the operator's call, which stands in for a location in uncompiled code. */
    private readonly call?: Error,
  ) {}

  /** `file:line:column`, where that is known. */
  get location(): string | undefined {
    return describeHandler(this.code)?.location ?? callerIn(this.call?.stack);
  }

  get summary(): Summary | undefined {
    return this.builtIn?.summary ?? describeHandler(this.code)?.summary;
  }

  /** How much of an argument it looks at. */
  use(parameter: number): Use {
    const uses = this.summary?.uses;
    return uses ? (uses[parameter] ?? []) : "all";
  }
}

/** The first frame outside the folder of the topmost one, which is ours. */
function callerIn(stack = ""): string | undefined {
  const places = [...stack.matchAll(/^\s+at (?:.*? \()?(.*:\d+:\d+)\)?$/gm)].map(
    (match) => match[1],
  );
  const own = places[0]?.replace(/[^/\\]*$/, "");
  return places.find((place) => !place.startsWith(own))?.replace(/^file:\/\//, "");
}

/** Part of a plan that stays with the driver. Other ranks see `undefined` in its place. */
export class DriverOnly<T> {
  constructor(readonly value: T) {}
}

/** A handler whose result is passed on as it is, so that it may be a promise. */
export function awaitableHandler(role: string, code: unknown, rule: Rule = aFunction): Handler {
  check(role, "the argument", code, rule);
  return new Handler(role, code, undefined, describeHandler(code) ? undefined : new Error());
}

/** A handler whose result is used at once. A promise would pass for `true`, or for a value. */
export function handler(role: string, code: unknown, rule?: Rule): Handler {
  if (Object.prototype.toString.call(code) === "[object AsyncFunction]") {
    throw new TypeError(
      `${role}: the function cannot be async, because nothing would await it. ` +
        "Do the waiting in a mapAsync before it.",
    );
  }
  return awaitableHandler(role, code, rule);
}

export const hasMethod = (value: unknown, name: string): boolean =>
  typeof (value as Record<string, unknown> | null | undefined)?.[name] === "function";

export const aCombine: Rule = {
  expected: "a function of two values or an fp-ts Semigroup",
  accepts: (value) => typeof value === "function" || hasMethod(value, "concat"),
};

/** The users' handlers in a plan, each once, in a fixed order. */
export function handlersIn(plan: object): Handler[] {
  const seen = new Set<object>([plan]);
  for (const part of seen) {
    if (part instanceof Handler || part instanceof DriverOnly) continue;
    for (const inner of Object.values(part) as unknown[]) {
      if (typeof inner === "object" && inner !== null) seen.add(inner);
    }
  }
  return [...seen].filter((part): part is Handler => part instanceof Handler && !part.builtIn);
}
