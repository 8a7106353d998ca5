import { formatDiagnostics } from "../compiler/diagnostic.js";
import { projectFlag } from "./build.js";
import { defineCommand } from "./command.js";
import { aSwitch } from "./flags.js";

export const check = defineCommand({
  name: "check",
  summary: "Report everything that would stop the files, or the project, from compiling.",
  operands: "[FILE…]",
  flags: {
    project: projectFlag,
    json: aSwitch("Print the diagnostics to standard output as a JSON array."),
  },
  async act({ project, json }, files) {
    const { compile } = await import("../compiler/index.js");
    const { diagnostics } = compile({ project, files, noEmit: true });
    if (json) console.log(JSON.stringify(diagnostics, undefined, 2));
    else if (diagnostics.length > 0) console.error(formatDiagnostics(diagnostics));
    if (diagnostics.length > 0) process.exitCode = 1;
  },
});
