// The entry point of a rank other than 0, where the launcher started a script with plain `node`.
import type { Launch } from "./launch.js";
import { startServant } from "./mpi-start.js";

startServant(JSON.parse(process.argv[2]) as Launch);
