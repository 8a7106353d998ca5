import { launcher } from "../runtime/launcher.js";
import { defineCommand } from "./command.js";
import { oneOf } from "./flags.js";
import { startScript } from "./script.js";

/** Discards what the script prints, and gives a way to print in spite of that. */
function takeOverOutput(): (text: string) => void {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = (...args: unknown[]): boolean => {
    const done = args.at(-1);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
  return (text) => void write(text);
}

export const explain = defineCommand({
  name: "explain",
  summary: "Print the plan of each run in a script, without reading or writing its data.",
  operands: "FILE [ARGS…]",
  takesScript: true,
  flags: { format: oneOf(["text", "mermaid"], "How to show a plan. Default: text.") },
  async act({ format = "text" }, operands) {
    const write = takeOverOutput();
    let plans = 0;
    launcher.explain = {
      format,
      print: (plan) => write(`${plans++ > 0 ? "\n" : ""}${plan.trimEnd()}\n`),
    };
    const excuses = (error: unknown): boolean => {
      if (plans === 0 || (error instanceof Error && error.name === "RunError")) return false;
      const reason = error instanceof Error ? error.message : String(error);
      console.error(
        `The script stopped on the empty result that explain gave it (${reason}), so any later plans are not shown.`,
      );
      return true;
    };
    await startScript(operands, { excuses });
    process.on("exit", (status) => {
      if (plans === 0 && status === 0)
        console.error("The script did not run a job, so there is no plan to show.");
    });
  },
});
