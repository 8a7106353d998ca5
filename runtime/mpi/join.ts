// Starts MPI, and finds out who else is in the job.
import { hostname } from "node:os";
import { RunError } from "../run-error.js";
import { callsOf, type Mpi } from "./calls.js";
import { recoverLauncherSocket } from "./descriptors.js";
import type { Launch } from "./launch.js";
import { type Library, loadLibrary } from "./library.js";
import { sleep } from "./poller.js";
import { Requests } from "./requests.js";

/** A digest of the runtime's sources, put in by the build. */
declare const ENGINE_BUILD: string;

const THREAD_SERIALIZED = 2;
/** Each rank's card has its build and its host's name. Every version must keep this size. */
const CARD_BYTES = 320;
const DEFAULT_TIMEOUT_SECONDS = 30;

/** Plain data, the same on every rank but for `rank`. */
export interface Roll {
  readonly rank: number;
  readonly hosts: readonly string[];
  /** By rank, an index into `hosts`. */
  readonly nodeOf: readonly number[];
  /** How long a rank may be silent. */
  readonly timeoutMs: number;
}

export interface Joined {
  readonly library: Library;
  readonly mpi: Mpi;
  readonly roll: Roll;
}

export const nameOf = ({ hosts, nodeOf }: Roll, rank: number): string =>
  `rank ${rank} on ${hosts[nodeOf[rank]]}`;

function timeoutSeconds(): number {
  const { RANKFLOW_MPI_TIMEOUT: text } = process.env;
  const seconds = text ? Number(text) : DEFAULT_TIMEOUT_SECONDS;
  if (seconds >= 1 && seconds <= 1e6) return seconds;
  throw new RunError(
    "BAD_ARGUMENT",
    `RANKFLOW_MPI_TIMEOUT must be a number of seconds, from 1 to 1000000, but is ${JSON.stringify(text)}.`,
  );
}

function wrongLibrary({ name, abi }: Library, fact: string): RunError {
  return new RunError(
    "MPI_LAUNCH",
    `The launcher and ${name} (${abi.family}) do not belong together: ${fact}.\n` +
      "Use that MPI's own mpirun, give srun --mpi=pmix or --mpi=pmi2, or set RANKFLOW_MPI_LIBRARY " +
      "to the launcher's library. For copies of a script that each work alone, set RANKFLOW_MPI=off.",
  );
}

function exchangeCards(mpi: Mpi, size: number, card: readonly string[]): string[][] {
  const own = Buffer.alloc(CARD_BYTES);
  own.write(card.join("\0"));
  const all = { bytes: Buffer.alloc(CARD_BYTES * size), own, done: false };
  const { byte, world } = mpi.abi;
  const requests = new Requests<typeof all>(mpi);
  mpi.Iallgather(own, CARD_BYTES, byte, all.bytes, CARD_BYTES, byte, world, requests.next);
  requests.add(all);
  while (!requests.test()) sleep(0.1);
  return Array.from({ length: size }, (_, rank) =>
    all.bytes.toString("utf8", rank * CARD_BYTES, (rank + 1) * CARD_BYTES).split("\0", card.length),
  );
}

export function join(launch: Launch): Joined {
  // Programs that the script or a handler starts inherit the launcher's variables, but are no ranks.
  process.env.RANKFLOW_MPI = "off";
  // With more ranks than cores, Open MPI would give the core away at every poll, even a busy rank's.
  process.env.OMPI_MCA_mpi_yield_when_idle ??= "0";
  // As it loads, UCX patches brk, mmap and malloc in place to watch memory. V8's threads are already
  // using those, and with the patches a few starts in a hundred end in a corrupted heap.
  process.env.UCX_MEM_EVENTS ??= "no";
  process.env.UCX_MEM_MMAP_HOOK_MODE ??= "none";
  process.env.UCX_MEM_MALLOC_HOOKS ??= "no";
  recoverLauncherSocket();
  const seconds = timeoutSeconds();
  const library = loadLibrary(launch.family);
  if (launch.family === "Open MPI" && library.abi.family !== launch.family) {
    throw wrongLibrary(library, "the launcher is Open MPI's");
  }
  const mpi = callsOf(library);
  const { world, errorsReturn } = mpi.abi;
  const [level, rank, size] = [0, 0, 0].map(() => new Int32Array(1));
  mpi.Init_thread(null, null, THREAD_SERIALIZED, level);
  mpi.Comm_set_errhandler(world, errorsReturn);
  mpi.Comm_rank(world, rank);
  mpi.Comm_size(world, size);
  if (rank[0] !== launch.rank || size[0] !== (launch.size ?? size[0])) {
    const started = `process ${launch.rank}${launch.size ? ` of ${launch.size}` : ""}`;
    throw wrongLibrary(library, `${started} became rank ${rank[0]} of ${size[0]}`);
  }

  const cards = exchangeCards(mpi, size[0], [ENGINE_BUILD, hostname(), String(seconds)]);
  const stranger = cards.findIndex(([build]) => build !== cards[0][0]);
  if (stranger >= 0) {
    throw new RunError(
      "DIFFERENT_BUILD",
      `Rank ${stranger} on ${cards[stranger][1]} has another build of rankflow than rank 0 on ${cards[0][1]}. ` +
        "Install the same version on every node, as `npm ci` does from one lock file.",
    );
  }
  const hosts = [...new Set(cards.map(([, host]) => host))];
  if (hosts.length > 1 && level[0] < THREAD_SERIALIZED) {
    throw new RunError(
      "MPI_MISSING",
      `${library.name} was built without MPI_THREAD_SERIALIZED, which a job on several nodes needs. ` +
        "Set RANKFLOW_MPI_LIBRARY to one with support for threads.",
    );
  }
  const nodeOf = cards.map(([, host]) => hosts.indexOf(host));
  const timeoutMs = 1000 * Number(cards[0][2]);
  return { library, mpi, roll: { rank: rank[0], hosts, nodeOf, timeoutMs } };
}
