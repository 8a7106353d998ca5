// The entry point of all that is loaded only under a launcher.
import { fileURLToPath } from "node:url";
import { launcher } from "../launcher.js";
import { recoverLauncherSocket, replaceProcess } from "./descriptors.js";
import { Driver } from "./driver.js";
import { join } from "./join.js";
import type { Launch } from "./launch.js";
import { startOrExit } from "./report.js";
import { Servant } from "./servant.js";

export function startDriver(launch: Launch): Driver {
  return (launcher.cluster = new Driver(startOrExit(launch, () => join(launch))));
}

/** `accept` gets what rank 0 hands over. */
export function startServant<Goods>(
  launch: Launch,
  accept: (goods: Goods) => void = () => {},
): void {
  const joined = startOrExit(launch, () => join(launch));
  // By its address, so that it is the engine that handlers import, and not a copy in this bundle.
  const engine = import(new URL("./worker.js", import.meta.url).href) as Promise<
    typeof import("../worker.js")
  >;
  new Servant(joined, async (transport, { isHandover }) =>
    isHandover
      ? (await import("./handover.js")).handOver(transport, undefined, accept)
      : (await engine).serve(transport),
  );
}

/** Node's flags, less those that give it a script. */
function flagsToKeep(): string[] {
  const givesScript = /^(-e|-p|-pe|--eval|--print|--input-type)(=|$)/;
  return process.execArgv.filter(
    (flag, at, all) =>
      !givesScript.test(flag) && !(givesScript.test(all[at - 1]) && !all[at - 1].includes("=")),
  );
}

/**
 * For a script that Node has begun to load. A module cannot be stopped half way with the event loop
 * left running, so on the other ranks the process starts afresh, with no script.
 */
export function startInScript(launch: Launch): void {
  if (launch.rank === 0) return void startDriver(launch);
  const entry = fileURLToPath(new URL("./mpi-rank.js", import.meta.url));
  // There, what `--import` loads must not send the process round again.
  process.env.RANKFLOW_MPI = "off";
  startOrExit(launch, () => {
    recoverLauncherSocket();
    replaceProcess([...flagsToKeep(), entry, JSON.stringify(launch)]);
  });
}
