// `rankflow/compiler`
import { aBoolean, aPath, checkOptions, type Rule } from "../src/arguments.js";
import { build, type CompileOptions, type CompileResult } from "./build.js";
import { Inputs } from "./project/inputs.js";

export type { CompileOptions, CompileResult } from "./build.js";
export {
  type Diagnostic,
  type DiagnosticCode,
  formatDiagnostics,
  type SourceSpan,
} from "./diagnostic.js";

const paths: Rule = {
  expected: "an array of paths",
  accepts: (value) => Array.isArray(value) && value.every(aPath.accepts),
};

/** What `rankflow build` does, or with `noEmit` what `rankflow check` does. */
export function compile(options: CompileOptions = {}): CompileResult {
  checkOptions("compile", options, {
    project: aPath,
    files: paths,
    outDir: aPath,
    noEmit: aBoolean,
  });
  const { diagnostics, files } = build(new Inputs(), options);
  return { diagnostics, files };
}
