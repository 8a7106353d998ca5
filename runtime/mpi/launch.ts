// Whether a launcher started this process as one of several. Every program loads this file, so it
// only looks at the environment.

export interface Launch {
  readonly rank: number;
  /** Not every launcher tells. */
  readonly size: number | undefined;
  /** Whether it is the first process on its node, or may be. */
  readonly isFirstOnNode: boolean;
  /** The MPI that the launcher belongs to. Slurm starts either. */
  readonly family: Family | undefined;
}

export type Family = "Open MPI" | "MPICH";

/** The innermost launcher comes first: under Slurm, `mpirun` passes on Slurm's variables too. */
const LAUNCHERS: ReadonlyArray<{ rank: string; size: string; family?: Family }> = [
  { rank: "OMPI_COMM_WORLD_RANK", size: "OMPI_COMM_WORLD_SIZE", family: "Open MPI" },
  { rank: "PMI_RANK", size: "PMI_SIZE", family: "MPICH" },
  { rank: "PMI_ID", size: "PMI_SIZE", family: "MPICH" },
  { rank: "PMIX_RANK", size: "SLURM_STEP_NUM_TASKS" },
  // The script of a batch job has a rank too, but is no step.
  { rank: "SLURM_PROCID", size: "SLURM_STEP_NUM_TASKS" },
];

export function detectLaunch(env = process.env): Launch | undefined {
  const numberIn = (name: string): number | undefined =>
    /^\d+$/.test(env[name] ?? "") ? Number(env[name]) : undefined;
  const found = LAUNCHERS.find(({ rank }) => numberIn(rank) !== undefined);
  if (!found || env.RANKFLOW_MPI === "off") return undefined;
  const size = numberIn(found.size);
  if (size === 1 || (size === undefined && found.rank === "SLURM_PROCID")) return undefined;
  const onNode =
    numberIn("OMPI_COMM_WORLD_LOCAL_RANK") ??
    numberIn("MPI_LOCALRANKID") ??
    numberIn("SLURM_LOCALID");
  return { rank: numberIn(found.rank)!, size, isFirstOnNode: !onNode, family: found.family };
}

/** The rest of this folder, which is bundled apart. */
export function loadMpi(): typeof import("./mpi-start.js") {
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  return require("./mpi-start.js") as typeof import("./mpi-start.js");
}
