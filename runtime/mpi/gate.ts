// Under a launcher, importing this makes rank 0 the driver, and does not return on any other rank.
// It cannot await, or `require` could not load the modules that import it.
import { detectLaunch, loadMpi } from "./launch.js";

const launch = detectLaunch();
if (launch && process.getBuiltinModule("node:worker_threads").isMainThread) {
  loadMpi().startInScript(launch);
}
