// Whether each module becomes an ES module or CommonJS.
import { ts } from "ts-morph";
import { bindingOf } from "../analysis/bindings.js";
import { isReference, walk } from "../analysis/syntax.js";
import type { Project } from "./project.js";

export type Format = "esm" | "cjs";

/** A top-level `await` or an `import.meta`, which only an ES module can hold. */
export function esmOnlyNode(file: ts.SourceFile): ts.Node | undefined {
  let found: ts.Node | undefined;
  walk(file, (node) => {
    const awaits = ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && node.awaitModifier);
    const isMeta = ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword;
    if (isMeta || (awaits && !ts.findAncestor(node, ts.isFunctionLike))) found ??= node;
  });
  return found;
}

function usesCommonJs(project: Project, file: ts.SourceFile): boolean {
  let found = false;
  walk(file, (node) => {
    const isName =
      isReference(node) && /^(require|module|exports|__dirname|__filename)$/.test(node.text);
    found ||= isName && bindingOf(project, node).kind === "global";
    found ||=
      ts.isExternalModuleReference(node) ||
      (ts.isExportAssignment(node) && node.isExportEquals === true);
  });
  return found;
}

/**
 * A build does as `tsc` would. A script that is run directly, or has no tsconfig.json, is given
 * whichever format its code needs. A bundler takes everything for an ES module.
 */
export function formatsOf(
  project: Project,
  files: readonly ts.SourceFile[],
  purpose: "build" | "run" | "bundle",
): (file: ts.SourceFile) => Format {
  const { module } = project.config.options;
  const { CommonJS, Node16, NodeNext } = ts.ModuleKind;
  const followsNode = module !== undefined && module >= Node16 && module <= NodeNext;
  const isDictated = purpose === "build" && module !== undefined;
  const fixed = ({ fileName }: ts.SourceFile): Format | undefined => {
    if (/\.[cm][jt]s$/.test(fileName)) return /\.m[jt]s$/.test(fileName) ? "esm" : "cjs";
    if (purpose === "bundle") return "esm";
    if (isDictated && !followsNode) return module === CommonJS ? "cjs" : "esm";
    if (project.packages.of(fileName).type === "module") return "esm";
    return isDictated ? "cjs" : undefined;
  };
  const free = files.filter((file) => !fixed(file) && !file.fileName.endsWith(".json"));
  const leansToCommonJs =
    module === CommonJS || followsNode || free.some((file) => usesCommonJs(project, file));
  if (leansToCommonJs && !free.some(esmOnlyNode)) return (file) => fixed(file) ?? "cjs";
  return (file) =>
    fixed(file) ?? (!esmOnlyNode(file) && usesCommonJs(project, file) ? "cjs" : "esm");
}
