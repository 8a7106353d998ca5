// What a generated handler module holds: the contract between the compiler and the runtime.
// Compiled libraries outlive the version that compiled them, so a change to this shape needs a new
// entry point beside `rankflow/internal/v1`.
import type { HandlerInfo } from "./remote.js";

export const generatedCodeEntry = "rankflow/internal/v1";

/** `Symbol.for` this names a global map of `ModuleState` by key, which modules fill with no import. */
export const moduleStatesKey = "rankflow.states.v1";

/** Replaces a rebuilt value's captures. Needed because functions may capture each other. */
export type Relink = (...captures: unknown[]) => void;

/** One lifted expression or declaration. */
export interface TableEntry extends HandlerInfo {
  /** The imported bindings that `make` takes: an index into `imports`, and the export's name. */
  readonly links?: ReadonlyArray<readonly [module: number, name?: string]>;
  /** The project's modules that its imports reach, each with the variables read there. */
  readonly reads?: ReadonlyArray<readonly [moduleKey: string, variables: readonly string[]]>;
  /** The captures that it calls `test` or `exec` on, where only the value can tell the flags. */
  readonly matchesWith?: readonly string[];
  /** The captures whose objects it compares with other objects by identity. */
  readonly identifies?: readonly string[];
  /** For a class: why it cannot be rebuilt on another rank. */
  readonly unportable?: string;
  /** For a class: why its instances cannot be copied. */
  readonly uncopyable?: string;
  /** For a class: it is declared outside any function or loop, so there is one of it in a thread. */
  readonly single?: boolean;
  /** For a class: decorators may change it after its body has run. */
  readonly decorated?: boolean;
  /** For a call: what may be made again on a rank, where it is not simply any code. */
  readonly remake?: "always" | "functions";
  /** Makes the value from its links followed by its captures. */
  readonly make?: (onRelink: ((relink: Relink) => void) | undefined, ...free: unknown[]) => unknown;
}

export interface HandlerTable {
  /** Names the source module, in the same way wherever the project is installed. */
  readonly key: string;
  /** A hash of everything that the table was made from. */
  readonly build: string;
  /** The URL or path that a rank loads this table from. */
  readonly url: string;
  /** For a table inside a bundle: the file that ranks load instead, in or above `url`'s folder. */
  readonly sidecar?: string;
  readonly imports: ReadonlyArray<() => Promise<unknown>>;
  /** The imports that are loaded for their effect alone. */
  readonly effects: readonly number[];
  readonly entries: readonly TableEntry[];
}

/** What a module lets ranks compare, because handlers may reach it through an import. */
export interface ModuleState {
  /** A hash of the module's source. */
  readonly build: string;
  /** A bundler or test runner has rewritten its functions, so their text proves nothing. */
  readonly rewritten?: boolean;
  readonly variables: Readonly<Record<string, () => unknown>>;
}
