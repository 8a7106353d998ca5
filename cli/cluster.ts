// `rankflow run` under an MPI launcher. Only rank 0 looks at the script, so only it compiles.
import { hostname } from "node:os";
import { type CacheCopy, copyOfScript, storeCopy } from "../compiler/cache/copy.js";
import { isTypeScript } from "../compiler/cache/lookup.js";
import { type Launch, loadMpi } from "../runtime/mpi/launch.js";
import { RunError } from "../runtime/run-error.js";

function store(copy: CacheCopy | undefined): void {
  try {
    if (copy) storeCopy(copy);
  } catch (cause) {
    throw new RunError(
      "CANNOT_LOAD",
      `The compiled script cannot be kept on ${hostname()}: ${(cause as Error).message}\n` +
        "Set RANKFLOW_CACHE to a path that can be written on every node, or run the output of `rankflow build`.",
      { cause },
    );
  }
}

export function serveCluster(launch: Launch): void {
  loadMpi().startServant(launch, store);
}

/** Gives what has to be done with the script once it is compiled. */
export function leadCluster(launch: Launch): (script: string) => Promise<void> {
  const driver = loadMpi().startDriver(launch);
  return (script) =>
    driver.handOver(() => (isTypeScript(script) ? copyOfScript(script) : undefined));
}
