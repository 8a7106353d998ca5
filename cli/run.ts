import { bytecodeFolder } from "../compiler/cache/location.js";
import { launcher } from "../runtime/launcher.js";
import { detectLaunch } from "../runtime/mpi/launch.js";
import { ROUTINGS } from "../runtime/transport/routes.js";
import { defineCommand } from "./command.js";
import { aCount, aSize, oneOf } from "./flags.js";
import { progressReporter } from "./progress.js";
import { scavengeAlone } from "./scavenging.js";
import { startScript } from "./script.js";
import { traceFlags, traceRequest } from "./trace-flags.js";

export const run = defineCommand({
  name: "run",
  summary: "Compile a .ts file if it has changed, and run it. Also runs built .js.",
  operands: "FILE [ARGS…]",
  takesScript: true,
  flags: {
    ranks: aCount("Run on N ranks. Default: all of MPI's, or every core if the input is worth it."),
    memory: aSize("Let each rank hold SIZE, as in 512MB or 2GB, and spill the rest to disk."),
    routing: oneOf(ROUTINGS, "How messages travel between nodes under MPI."),
    ...traceFlags,
  },
  async act({ ranks, memory, routing, ...flags }, operands) {
    launcher.trace = await traceRequest(flags);
    launcher.onWork = scavengeAlone;
    const launch = detectLaunch();
    const cluster = launch && (await import("./cluster.js"));
    if (launch && launch.rank !== 0) return cluster!.serveCluster(launch);
    launcher.bytecodeFolder = bytecodeFolder;
    launcher.ranks = ranks;
    launcher.routing = routing;
    launcher.memoryBytes = memory;
    launcher.onProgress = progressReporter();
    const pool =
      !launch && ranks !== undefined && ranks > 1 ? await import("../runtime/pool.js") : undefined;
    const beforeStart = pool ? () => pool.startThreads(ranks! - 1) : cluster?.leadCluster(launch!);
    await startScript(operands, { beforeStart });
  },
});
