import { launcher } from "../runtime/launcher.js";
import { defineCommand } from "./command.js";
import { aCount } from "./flags.js";
import { progressReporter } from "./progress.js";
import { startScript } from "./script.js";

export const run = defineCommand({
  name: "run",
  summary: "Compile a .ts file if it has changed, and run it. Also runs built .js.",
  operands: "FILE [ARGS…]",
  takesScript: true,
  flags: { ranks: aCount("Run on N ranks. Default: every core, if the input is worth it.") },
  async act({ ranks }, operands) {
    launcher.ranks = ranks;
    launcher.onProgress = progressReporter();
    await startScript(operands);
  },
});
