import type { ts } from "ts-morph";
import type { Format } from "../project/formats.js";

/** Where one module's output goes, and how it reaches other modules from there. */
export interface Target {
  readonly format: Format;
  /** How the module imports its handler module. */
  readonly tableSpecifier: string;
  /** An expression for the URL that ranks load the table from, if it is not the table's own. */
  readonly tablePlace?: { readonly url: string; readonly sidecar?: string };
  /** Statements that tell the module, and its handler module, where they are meant to be. */
  readonly modulePrologue?: string;
  readonly tablePrologue?: string;
  /** Another tool will rewrite the output, and resolves JSON imports in its own way. */
  readonly isBundled?: boolean;
  /** `source` is the project's file that the specifier names, if it names one. */
  specifierFor(specifier: string, source?: ts.SourceFile): string;
  /** An expression to put around a specifier that is computed, as its two halves. */
  readonly aroundComputed?: readonly [string, string];
}
