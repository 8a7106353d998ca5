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

/** A mapping for each piece of generated text, and for each word and sign that was copied. */
function asItIs({ source, text, pieces }: Draft): JavaScript {
  const lines: SourceMapSegment[][] = [[]];
  let lineStart = 0;
  const add = (position: number, origin: number): void => {
    const { line, character } = source.getLineAndCharacterOfPosition(origin);
    lines.at(-1)!.push([position - lineStart, 0, line, character]);
  };
  pieces.forEach(({ at, origin, isCopy }, index) => {
    if (!isCopy) add(at, origin);
    const piece = text.slice(at, pieces[index + 1]?.at);
    for (const found of piece.matchAll(
      isCopy ? /(\r\n|[\n\r\u2028\u2029])|[\w$]+|\S/g : /(\r\n|[\n\r\u2028\u2029])/g,
    )) {
      if (found[1] === undefined) add(at + found.index, origin + found.index);
      else {
        lines.push([]);
        lineStart = at + found.index + found[0].length;
      }
    }
  });
  return { code: text.endsWith("\n") ? text : `${text}\n`, mappings: encode(lines) };
}

export function transpile(draft: Draft, options: ts.CompilerOptions, format: Format): JavaScript {
  if (draft.isJavaScript) return asItIs(draft);
  const { source, text } = draft;
  const { outputText, sourceMapText } = ts.transpileModule(text, {
    // No import may resolve to this name, or TypeScript would look for its bindings in the draft.
    fileName: `rankflow-draft.${source.fileName.endsWith("x") ? "tsx" : "ts"}`,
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
  const segments = decode((JSON.parse(sourceMapText!) as { mappings: string }).mappings);
  const lines: string[] = [];
  const mappings: SourceMapSegment[][] = [];
  const written = outputText.replace(/\/\/# sourceMappingURL=rankflow-draft\.jsx?\.map$/, "");
  written.split(/(?<=\n|\r(?!\n)|[\u2028\u2029])/).forEach((line, at) => {
    const placeholder = /\.\.\.\S+,$/m.exec(line)?.[0] ?? "";
    const verbatim = draft.verbatim.get(placeholder);
    lines.push(verbatim === undefined ? line : line.replace(placeholder, () => verbatim));
    mappings.push(text === "" ? [] : (segments[at] ?? []).map(toSource));
    for (let extra = verbatim?.split("\n").length ?? 1; extra > 1; extra--) mappings.push([]);
  });
  return { code: lines.join(""), mappings: encode(mappings) };
}
