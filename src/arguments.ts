// Checks on what users pass to operators. They fail where the pipeline is written, before any run.

export interface Rule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}
export type OptionRules = Readonly<Record<string, Rule>>;

/** A flow, groups, a job or an aggregator. */
const isStage = (value: object): boolean => typeof (value as { is?: unknown }).is === "string";

export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  return Array.isArray(value) ? "an array" : "an object";
}

export function check(caller: string, name: string, value: unknown, rule: Rule): void {
  if (!rule.accepts(value)) {
    throw new TypeError(`${caller}: ${name} must be ${rule.expected}, but is ${show(value)}.`);
  }
}

/** Refuses unknown options. An option set to `undefined` counts as not given. */
export function checkOptions(caller: string, options: object, rules: OptionRules): void {
  check(caller, "options", options, {
    expected: "an object",
    accepts: (value) => typeof value === "object" && value !== null,
  });
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(", ");
      throw new TypeError(`${caller}: there is no option "${name}". The options are: ${known}.`);
    }
    if (value !== undefined) check(caller, name, value, rules[name]);
  }
}

/**
 * Refuses arguments that would be ignored, where other libraries give them a meaning. The index and
 * array that `Array.prototype.map` adds are let through.
 */
export function checkCount(caller: string, given: IArguments, most: number, remedy: string): void {
  const isCallback = given.length === 3 && Array.isArray(given[2]) && typeof given[1] === "number";
  if (given.length <= most || isCallback) return;
  const takes = ["no arguments", "one argument"][most] ?? `${most} arguments`;
  throw new TypeError(`${caller} takes ${takes}, but was given ${given.length}. ${remedy}`);
}

export const aFunction: Rule = {
  expected: "a function",
  accepts: (value) => typeof value === "function",
};

export const aRecord: Rule = {
  expected: "a record of named parts",
  accepts: (value) =>
    typeof value === "object" && value !== null && !(Symbol.iterator in value) && !isStage(value),
};

export const aBoolean: Rule = {
  expected: "true or false",
  accepts: (value) => typeof value === "boolean",
};

export const wholeFrom = (least: number): Rule => ({
  expected: `a whole number, ${least} or more`,
  accepts: (value) => Number.isSafeInteger(value) && (value as number) >= least,
});

export const wholeWithin = (least: number, most: number): Rule => ({
  expected: `a whole number from ${least} to ${most}`,
  accepts: (value) => wholeFrom(least).accepts(value) && (value as number) <= most,
});

export const aShare: Rule = {
  expected: "a number from 0 to 1",
  accepts: (value) => typeof value === "number" && value >= 0 && value <= 1,
};

export const someText: Rule = {
  expected: "a string that is not empty",
  accepts: (value) => typeof value === "string" && value !== "",
};

export const aPath: Rule = {
  expected: "a path",
  accepts: (value) => typeof value === "string" && value !== "" && !value.includes("\0"),
};

export const aDirectory: Rule = { ...aPath, expected: "the path of a directory" };

export const oneOf = (...choices: readonly unknown[]): Rule => ({
  expected: choices.map((choice) => JSON.stringify(choice)).join(" or "),
  accepts: (value) => choices.includes(value),
});

export const anInteger: Rule = { expected: "a whole number", accepts: Number.isSafeInteger };
