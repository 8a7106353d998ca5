import type { Summary } from "../../src/summary.js";
import type { FunctionNode } from "../analysis/syntax.js";
import type { Project } from "../project/project.js";
import { isPure } from "./purity.js";
import { shapeOf } from "./shape.js";
import { splitsOn, splitting } from "./splits.js";
import { additionsOf } from "./spreads.js";
import { tokensOf } from "./tokens.js";
import { usesOf } from "./uses.js";

export function summarise(project: Project, fn: FunctionNode): Summary | undefined {
  const uses = usesOf(project, fn);
  const pure = uses && isPure(project, fn);
  return (
    uses && {
      uses,
      pure: pure || undefined,
      splitsOn: splitsOn(fn),
      ...splitting(project, fn),
      tokens: pure ? tokensOf(project, fn) : undefined,
      shape: shapeOf(fn),
      adds: additionsOf(project, fn),
    }
  );
}
