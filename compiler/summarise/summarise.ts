import type { Summary } from "../../src/summary.js";
import type { FunctionNode } from "../analysis/syntax.js";
import type { Project } from "../project/project.js";
import { splitsOn } from "./splits.js";
import { usesOf } from "./uses.js";

export function summarise(project: Project, fn: FunctionNode): Summary | undefined {
  const uses = usesOf(project, fn);
  const separator = splitsOn(fn);
  return uses && (separator === undefined ? { uses } : { uses, splitsOn: separator });
}
