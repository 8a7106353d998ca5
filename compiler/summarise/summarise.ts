import type { Summary } from "../../src/summary.js";
import type { FunctionNode } from "../analysis/syntax.js";
import type { Project } from "../project/project.js";
import { isPure } from "./purity.js";
import { shapeOf } from "./shape.js";
import { splitsOn, splitting } from "./splits.js";
import { usesOf } from "./uses.js";

export function summarise(project: Project, fn: FunctionNode): Summary | undefined {
  const uses = usesOf(project, fn);
  return (
    uses && {
      uses,
      pure: isPure(project, fn) || undefined,
      splitsOn: splitsOn(fn),
      ...splitting(project, fn),
      shape: shapeOf(fn),
    }
  );
}
