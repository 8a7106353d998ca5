// A value that is code cannot be copied, so compiled code notes how each one came to be, and a
// rank makes it again in the same way.
import type { HandlerTable, TableEntry } from "../../src/handler-table.js";

export interface Site extends TableEntry {
  readonly table: HandlerTable;
  readonly index: number;
}

/** Reads the current values of a site's captures. */
export type Environment = () => readonly unknown[];

/** A function written in the project. */
export interface Closure {
  readonly kind: "closure";
  readonly site: Site;
  readonly environment: Environment;
}

/** A class written in the project. */
export interface ClassOrigin {
  readonly kind: "class";
  readonly site: Site;
  readonly environment: Environment;
  readonly serial: number;
  readonly id: string;
  readonly value: Constructor;
  /** Fingerprints of the members that hold code, as its body left them. */
  readonly statics: ReadonlyMap<string, number>;
  readonly methods: ReadonlyMap<string, number>;
}

/** An import or a global, or a property of one. */
export interface Constant {
  readonly kind: "constant";
  readonly site: Site;
}

export type Operation = "call" | "invoke" | "construct" | "get" | "await" | "strings" | "member";

/** The outcome of an operation on other values, such as `flow(f, g)` or `t.type({ … })`. */
export interface Recipe {
  readonly kind: "recipe";
  readonly site: Site;
  readonly serial: number;
  readonly operation: Operation;
  readonly inputs: readonly unknown[];
  /** Fingerprints from just after the operation, which show later changes. */
  readonly inputsThen: number;
  readonly resultThen: number | undefined;
}

export type Origin = Closure | ClassOrigin | Constant | Recipe;

export interface Constructor {
  readonly name: string;
  readonly prototype: object;
}

export const isObject = (value: unknown): value is object =>
  typeof value === "function" || (typeof value === "object" && value !== null);
