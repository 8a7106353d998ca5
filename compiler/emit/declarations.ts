import { ts } from "ts-morph";
import type { Project } from "../project/project.js";
import { type Layout, specifierIn } from "./files.js";

/** The module's .d.ts, with specifiers that resolve from the output as those of its code do. */
export function declarationsOf(project: Project, layout: Layout, file: ts.SourceFile): string {
  let text = "";
  const keep: ts.WriteFileCallback = (_path, written) => void (text = written);
  // The last argument forces output in spite of type errors, which are for `tsc` to report.
  Reflect.apply(project.program.emit, project.program, [
    file,
    keep,
    undefined,
    true,
    undefined,
    true,
  ]);
  const specifierFor = specifierIn(project, layout, file);
  for (const { fileName, pos } of ts
    .preProcessFile(text)
    .importedFiles.toSorted((a, b) => b.pos - a.pos)) {
    const path = project.resolve(fileName, file, "types")?.resolvedFileName;
    const target = path === undefined ? undefined : project.program.getSourceFile(path);
    const source = target && project.isSource(target) ? target : undefined;
    const specifier = specifierFor(fileName, source).replace(/\.json\.mjs$/, ".json");
    const start = text.indexOf(fileName, pos);
    if (specifier !== fileName)
      text =
        text.slice(0, start) +
        JSON.stringify(specifier).slice(1, -1) +
        text.slice(start + fileName.length);
  }
  return text;
}
