import type { LiftedModule } from "../lift/module.js";
import { Draft, sortSplices } from "./draft.js";
import { erasureOf } from "./erasure.js";
import { importSplices } from "./imports.js";
import { stateStatement } from "./state.js";
import { Table } from "./table.js";
import type { Target } from "./target.js";
import { type JavaScript, transpile } from "./transpile.js";
import { wholeProgramSplices } from "./whole-program.js";

export interface EmittedModule {
  readonly module: JavaScript;
  /** Absent if nothing in the module was lifted. */
  readonly table: JavaScript | undefined;
}

export function emitModule(lifted: LiftedModule, target: Target): EmittedModule {
  const { project, file, table: name } = lifted.lifting;
  const needs = [...lifted.needs];
  const table = new Table(lifted);
  const hasTable = table.entries.length > 0;
  const typed = wholeProgramSplices(project, file);
  const erasure =
    target.format === "esm" && typed.length === 0 ? erasureOf(project, file) : undefined;
  const splices = sortSplices([
    ...needs.flatMap((need) => need.splices),
    ...importSplices(project, file, target),
    ...(erasure ?? typed),
  ]);
  const finish = (draft: Draft): JavaScript =>
    transpile(draft, project.config.options, target.format);

  // After a #! line and pragmas. The table is the first import, so it is there even in a cycle.
  const start = file.statements[0]?.getStart() ?? file.end;
  const module = new Draft(file, splices, table, erasure !== undefined);
  module.writeParts([
    { start: 0, end: start },
    hasTable
      ? `import { table as ${name} } from ${JSON.stringify(target.tableSpecifier)}; ${name}.expect("${table.build}");`
      : "",
    target.modulePrologue ?? "",
    stateStatement(project, file, target.isBundled ?? false),
    ...needs.flatMap((need) => need.hoisted.flat()),
    "\n",
    { start, end: file.end },
  ]);
  if (!hasTable) return { module: finish(module), table: undefined };

  const handlers = new Draft(file, splices, table, erasure !== undefined);
  table.write(handlers, target);
  handlers.write(target.tablePrologue ?? "");
  return { module: finish(module), table: finish(handlers) };
}
