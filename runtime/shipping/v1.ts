// `rankflow/internal/v1`: what generated code calls. Not for people; kept stable for compiled libraries.
import type { HandlerTable } from "../../src/handler-table.js";
import { RunError } from "../run-error.js";
import { declareClass } from "./classes.js";
import {
  type Constructor,
  type Environment,
  isObject,
  type Operation,
  type Site,
} from "./origin.js";
import { perform, remember, rememberStrings } from "./recipes.js";
import { registry } from "./registry.js";

const { Stamp } = registry;

/** Each method notes where a value came from and gives it back unchanged. `at` is an entry's index. */
export class Lifter {
  readonly sites: readonly Site[];

  constructor(readonly table: HandlerTable) {
    this.sites = table.entries.map((entry, index) => ({ ...entry, table, index }));
    registry.tables.set(`${table.key} ${table.build}`, this.sites);
    for (const site of this.sites) registry.sites.set(site.id, site);
  }

  /** Called by the module that the table was made from. */
  expect(build: string): void {
    if (build === this.table.build) return;
    throw new RunError(
      "DIFFERENT_BUILD",
      `${this.table.key} and its handler module come from different builds. Build the project again.`,
    );
  }

  /** A function that was made just now. */
  closure<T extends object>(at: number, value: T, environment: Environment): T {
    new Stamp(value, this.sites[at], environment);
    return value;
  }

  /** A function declaration, whose block may be entered at several points. */
  hoisted(at: number, value: object, environment: Environment): void {
    if (Stamp.siteOf(value) === undefined) this.closure(at, value, environment);
  }

  /** A rebuilt function whose summary has `adds`, and one that gives only what it adds. */
  adding<T extends object>(value: T, additions: object): T {
    // Else a stack would name them differently, and after whatever stands beside them.
    const { name } = value as { name?: string };
    for (const code of [value, additions]) Object.defineProperty(code, "name", { value: name });
    registry.additions.set(value, additions);
    return value;
  }

  class(at: number, value: Constructor, environment: Environment): void {
    declareClass(this.sites[at], value, environment);
  }

  constant<T>(at: number, value: T): T {
    if (!isObject(value)) return value;
    const known = registry.originOf(value);
    // The latest site wins, as an earlier one may be in a module that only the driver loads.
    const isBetter =
      known?.kind === "constant"
        ? known.site !== this.sites[at]
        : known?.kind === "recipe" && known.site.remake !== "always";
    if (!known || isBetter) registry.origins.set(value, { kind: "constant", site: this.sites[at] });
    return value;
  }

  perform(at: number, operation: Operation, inputs: unknown[]): unknown {
    return remember(this.sites[at], operation, inputs, perform(operation, inputs));
  }

  async awaited(at: number, promise: unknown): Promise<unknown> {
    const result = await promise;
    const isRepeatable = isObject(promise) && registry.originOf(promise) !== undefined;
    return isRepeatable ? remember(this.sites[at], "await", [promise], result) : result;
  }

  /** A tag that gives the arguments of a tagged template. */
  template(at: number): (strings: TemplateStringsArray, ...values: unknown[]) => unknown[] {
    return (strings, ...values) => {
      rememberStrings(this.sites[at], strings);
      return [strings, ...values];
    };
  }

  /** A value that is about to be destructured along `path`. */
  pick<T>(at: number, value: T, path: readonly PropertyKey[]): T {
    let held: unknown = value;
    for (const key of path) {
      if (!isObject(held) || !registry.originOf(held)) {
        held = isObject(held) ? Object.getOwnPropertyDescriptor(held, key)?.value : undefined;
      } else held = this.perform(at, "get", [held, key]);
    }
    return value;
  }

  /** Anything but a function literal, where a `Remote` is expected. */
  given<T>(at: number, value: T): T {
    if (isObject(value) && !Stamp.siteOf(value)) registry.marks.set(value, this.sites[at]);
    return value;
  }
}

export const defineTable = (table: HandlerTable): Lifter => new Lifter(table);
