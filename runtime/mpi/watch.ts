// MPI does not notice a link that has gone silent, and a rank that is deep in a handler cannot say
// that it lives. So where a job has several nodes, each rank has a second thread to do both.
import { Worker } from "node:worker_threads";
import { RunError } from "../run-error.js";
import type { Board } from "./board.js";
import { type Joined, nameOf, type Roll } from "./join.js";

export interface WatchOrders {
  readonly library: string;
  /** Of its own, so that neither thread is given the other's messages. */
  readonly communicator: number;
  readonly roll: Roll;
  readonly words: Int32Array;
}

export const linkLost = (roll: Roll, asker: number, silent: number): RunError =>
  new RunError(
    "LINK_LOST",
    `There has been no answer from ${nameOf(roll, silent)} to ${nameOf(roll, asker)} for ` +
      `${roll.timeoutMs / 1000} s. That node or the link to it is down. If it is only slow, ` +
      "raise RANKFLOW_MPI_TIMEOUT.",
  );

/** Collective. */
export function startWatching({ library, mpi, roll }: Joined, { words }: Board): void {
  const handle = mpi.abi.handleWords === 2 ? new BigUint64Array(1) : new Int32Array(1);
  mpi.Comm_dup(mpi.abi.world, handle);
  const communicator = Number(handle[0]);
  const workerData: WatchOrders = { library: library.name, communicator, roll, words };
  new Worker(new URL("./mpi-watcher.js", import.meta.url), { workerData, execArgv: [] }).unref();
}
