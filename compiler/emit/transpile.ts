import { extname } from "node:path";
import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { ts } from "ts-morph";
import type { Format } from "../project/formats.js";
import type { Draft } from "./draft.js";

export interface JavaScript {
  readonly code: string;
  /** Of a source map whose one source is the module's TypeScript file. */
  readonly mappings: string;
}

/** Node runs ES2022, so a lower target changes only what class fields mean. */
function optionsFor(own: ts.CompilerOptions, format: Format): ts.CompilerOptions {
  const { ES2022 } = ts.ScriptTarget;
  const { Preserve, ReactNative, ReactJSX } = ts.JsxEmit;
  return {
    target: ES2022,
    module: format === "esm" ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
    moduleDetection: ts.ModuleDetectionKind.Force,
    useDefineForClassFields: own.useDefineForClassFields ?? (own.target ?? ES2022) >= ES2022,
    verbatimModuleSyntax: format === "esm" && own.verbatimModuleSyntax,
    experimentalDecorators: own.experimentalDecorators,
    emitDecoratorMetadata: own.emitDecoratorMetadata,
    removeComments: own.removeComments,
    jsx:
      own.jsx === undefined || own.jsx === Preserve || own.jsx === ReactNative ? ReactJSX : own.jsx,
    jsxFactory: own.jsxFactory,
    jsxFragmentFactory: own.jsxFragmentFactory,
    jsxImportSource: own.jsxImportSource,
    esModuleInterop: true,
    sourceMap: true,
    newLine: ts.NewLineKind.LineFeed,
  };
}

export function transpile(draft: Draft, options: ts.CompilerOptions, format: Format): JavaScript {
  const { source, text } = draft;
  const { outputText, sourceMapText } = ts.transpileModule(text, {
    fileName: extname(source.fileName).endsWith("x") ? "module.tsx" : "module.ts",
    compilerOptions: optionsFor(options, format),
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  });
  const lineStarts = [
    0,
    ...[...text.matchAll(/\r\n|[\n\r\u2028\u2029]/g)].map((end) => end.index + end[0].length),
  ];
  const toSource = ([column, , line = 0, character = 0]: SourceMapSegment): SourceMapSegment => {
    const origin = source.getLineAndCharacterOfPosition(
      draft.originOf(lineStarts[line] + character),
    );
    return [column, 0, origin.line, origin.character];
  };
  const lines = decode((JSON.parse(sourceMapText!) as { mappings: string }).mappings);
  return {
    code: outputText.replace(/\/\/# sourceMappingURL=module\.jsx?\.map$/, ""),
    mappings: encode(text === "" ? [] : lines.map((segments) => segments.map(toSource))),
  };
}
