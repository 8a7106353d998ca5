// Leaving MPI. Either way can hang if a node is down, and only a signal can end a process that does.
import { readSync, writeSync } from "node:fs";
import type { Mpi } from "./calls.js";
import type { Joined } from "./join.js";
import { libc } from "./native.js";
import { sleep } from "./poller.js";
import { FORWARDING_MS } from "./report.js";

const ABORT_SECONDS = 2;

const alarm = (seconds: number): number => libc("uint alarm(uint)")(seconds);

/**
 * Before 4.2, MPICH's UCX device can hang in `MPI_Finalize` over TCP: a rank that has closed its
 * connections waits in the launcher's barrier, and no longer answers those that are closing theirs.
 */
function mayHang({ library, roll }: Joined): boolean {
  const isFaulty = /^MPICH Version:\s*(3\.|4\.[01])[^]*Device:\s*ch4:ucx/.test(library.version);
  const { PMI_FD, MPI_LOCALRANKID } = process.env;
  return isFaulty && roll.hosts.length > 1 && Boolean(PMI_FD && MPI_LOCALRANKID);
}

/** One line each way, in version 1 of the protocol between MPICH and its launcher. */
function askLauncher(command: string): void {
  const socket = Number(process.env.PMI_FD);
  const byte = Buffer.alloc(1);
  writeSync(socket, `cmd=${command}\n`);
  while (readSync(socket, byte) === 1 && byte.toString() !== "\n");
}

/** Collective, once every message has been received. `drain` finishes this rank's last sends. */
export function finalize(joined: Joined, drain: () => void): void {
  alarm(Math.ceil(joined.roll.timeoutMs / 1000));
  drain();
  // The connections need no closing, since the process ends.
  if (mayHang(joined)) ["barrier_in", "finalize"].forEach(askLauncher);
  else joined.mpi.Finalize();
  alarm(0);
}

/** Has the launcher kill every process of the job. `acquire` tells whether MPI may be called. */
export function abort(mpi: Mpi, status: number, acquire: () => boolean): void {
  sleep(FORWARDING_MS);
  alarm(ABORT_SECONDS);
  if (acquire()) mpi.Abort(mpi.abi.world, status);
}
