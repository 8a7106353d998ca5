// Failures that no script can be told of.
import { writeSync } from "node:fs";
import { RunError } from "../run-error.js";
import type { Launch } from "./launch.js";
import { sleep } from "./poller.js";

/** How long a rank leaves it to rank 0 to report a failure and end the job. */
export const GRACE_MS = 4000;

export function print(text: string): void {
  try {
    writeSync(2, `${text}\n`);
  } catch {
    // The launcher, which reads it, may be gone. The job has to end all the same.
  }
}

export const report = ({ code, message }: RunError): void => print(`error ${code}: ${message}`);

/** Asks a launcher that speaks PMI to end the job. It does not when a process merely fails early. */
function abortOverPmi(): void {
  if (process.env.PMI_FD === undefined) return;
  try {
    writeSync(Number(process.env.PMI_FD), "cmd=abort exitcode=1\n");
  } catch {
    // Then the descriptor is closed, and so is the way to ask.
  }
}

/** What keeps one rank from starting mostly keeps all. They take turns, and the first ends the job. */
export function startOrExit<T>({ rank, isFirstOnNode }: Launch, start: () => T): T {
  try {
    return start();
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    if (rank !== 0) sleep(isFirstOnNode ? GRACE_MS / 2 : GRACE_MS);
    report(error);
    sleep(FORWARDING_MS);
    abortOverPmi();
    process.exit(1);
  }
}

/** A launcher that is told to abort drops the output that it has not yet passed on. */
export const FORWARDING_MS = 100;
