import { formatDiagnostics } from "../compiler/diagnostic.js";
import type { CompileResult } from "../compiler/index.js";
import { defineCommand } from "./command.js";
import { aPath, aSwitch } from "./flags.js";

export const projectFlag = aPath("TSCONFIG", "The tsconfig.json, or its folder.", "p");

function report({ diagnostics, files }: CompileResult): void {
  const outcome =
    diagnostics.length > 0 ? formatDiagnostics(diagnostics) : `Built ${files.length} files.`;
  console.error(`${outcome}\nWatching for changes.`);
}

export const build = defineCommand({
  name: "build",
  summary: "Compile a project into JavaScript that runs under plain node.",
  operands: "[FILE…]",
  flags: {
    project: projectFlag,
    out: aPath("DIR", "Where to write. Default: the project's outDir, else dist."),
    watch: aSwitch("Build again whenever a source changes.", "w"),
  },
  async act({ project, out, watch }, files) {
    const options = { project, files, outDir: out };
    if (watch) return (await import("../compiler/watch.js")).watchBuild(options, report);
    const { diagnostics } = (await import("../compiler/index.js")).compile(options);
    if (diagnostics.length === 0) return;
    console.error(formatDiagnostics(diagnostics));
    process.exitCode = 1;
  },
});
