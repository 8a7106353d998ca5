import { isAbsolute, relative } from "node:path";

export const diagnosticCodes = [
  "CAPTURE_WRITE",
  "CAPTURE_THIS",
  "CAPTURE_CONTEXT",
  "CAPTURE_PARAMETER",
  "CAPTURE_RESOURCE",
  "CAPTURE_PATTERN",
  "CAPTURE_GLOBAL",
  "EXTRA_PARAMETER",
  "RANK_DEPENDENT",
  "IMPORT_CYCLE",
  "UNRESOLVED_IMPORT",
  "SYNTAX",
  "CONFIG",
] as const;

/** The kind of a fault. Stable, and listed in docs/diagnostics.md. */
export type DiagnosticCode = (typeof diagnosticCodes)[number];

/** A stretch of one line of source. */
export interface SourceSpan {
  /** An absolute path. */
  readonly file: string;
  /** From 1. */
  readonly line: number;
  /** From 1, in UTF-16 units. */
  readonly column: number;
  /** Within the line. */
  readonly length: number;
  readonly lineText: string;
}

/** Why a program was refused. */
export interface Diagnostic {
  readonly code: DiagnosticCode;
  readonly message: string;
  readonly location?: SourceSpan;
  /** The steps from a handler to the fault. */
  readonly chain: ReadonlyArray<{ readonly message: string; readonly location: SourceSpan }>;
  readonly remedy: string;
}

function place({ file, line, column }: SourceSpan): string {
  const near = relative(process.cwd(), file);
  return `${near.startsWith("..") || isAbsolute(near) ? file : near}:${line}:${column}`;
}

function excerpt(span: SourceSpan): string[] {
  const number = String(span.line);
  const indent = span.lineText.slice(0, span.column - 1).replace(/[^\t]/g, " ");
  return [
    `    ${place(span)}:`,
    `      ${number} │ ${span.lineText}`,
    `      ${" ".repeat(number.length)} ╵ ${indent}${"~".repeat(Math.max(1, span.length))}`,
    "",
  ];
}

function formatOne({ code, message, location, chain, remedy }: Diagnostic): string {
  const steps = chain.map((step) => `  ${place(step.location)}: ${step.message}`);
  return [
    `error ${code}: ${message}`,
    "",
    ...(location ? excerpt(location) : []),
    ...(steps.length > 0 ? [...steps, ""] : []),
    `  ${remedy}`,
    "",
  ].join("\n");
}

/** The text that the `rankflow` command prints, with paths relative to the working directory. */
export function formatDiagnostics(diagnostics: readonly Diagnostic[]): string {
  if (diagnostics.length === 0) return "";
  const total = diagnostics.length === 1 ? "1 error" : `${diagnostics.length} errors`;
  return [...diagnostics.map(formatOne), total].join("\n");
}

export class CompileError extends Error {
  override readonly name = "CompileError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(formatDiagnostics(diagnostics));
  }
}

export const configError = (message: string, remedy: string): CompileError =>
  new CompileError([{ code: "CONFIG", message, chain: [], remedy }]);

/** Without repeats, in source order. */
export function sortDiagnostics(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map<string, Diagnostic>();
  for (const diagnostic of diagnostics) {
    const { code, location: at, message } = diagnostic;
    const position = [at?.line, at?.column].map((n) => String(n ?? 0).padStart(9)).join();
    const key = `${at?.file ?? ""}\0${position}${code}${at ? "" : message}`;
    if (!distinct.has(key)) distinct.set(key, diagnostic);
  }
  return [...distinct.keys()].sort().map((key) => distinct.get(key)!);
}
