import type { Summary } from "./summary.js";

declare const remoteBrand: unique symbol;

/** Code that may run on another rank. The compiler lifts every argument given for such a parameter. */
export type Remote<T> = T & { readonly [remoteBrand]?: true };

/** Lifts an expression where no `Remote` parameter does, so that it can be stored and passed on. */
export function remote<T>(code: Remote<T>): Remote<T> {
  return code;
}

/** What the compiler recorded about a lifted value. */
export interface HandlerInfo {
  readonly id: string;
  /** `file:line:column` in the user's source. */
  readonly location: string;
  /** The names of its free variables that travel with it. */
  readonly captures: readonly string[];
  readonly summary?: Summary;
}

/** Where the first copy of rankflow to load keeps its record of lifted values, for all copies. */
export const registryKey = Symbol.for("rankflow.registry.v1");

interface Describer {
  describe(code: unknown): HandlerInfo | undefined;
}

/** Undefined for a value that the compiler did not lift. */
export function describeHandler(code: unknown): HandlerInfo | undefined {
  return (globalThis as { [registryKey]?: Describer })[registryKey]?.describe(code);
}
