// How many ranks a run gets in an MPI job.
import { fileURLToPath } from "node:url";
import type { Cluster } from "../launcher.js";
import { RunError } from "../run-error.js";

export function ranksIn(cluster: Cluster, asked = cluster.size): number {
  if (cluster.broken) throw cluster.broken;
  const home = new URL(".", import.meta.url).href;
  if (home !== cluster.home) {
    throw new RunError(
      "DIFFERENT_BUILD",
      `The script imports rankflow from ${fileURLToPath(home)}, but the other ranks run the one in ` +
        `${fileURLToPath(cluster.home)}. Keep one installation, and start it with \`npx rankflow\` in the project.`,
    );
  }
  if (asked <= cluster.size) return asked;
  throw new RunError(
    "TOO_FEW_RANKS",
    `This run asks for ${asked} ranks, but the launcher started ${cluster.size}. ` +
      "Start more, or leave the number out to use them all.",
  );
}
