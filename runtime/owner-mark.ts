// Names for unfinished files that tell whose they are, so that a killed run's can be removed.
import { readFileSync } from "node:fs";
import { hostname } from "node:os";

/** Whether a process on another host lives cannot be asked. */
const ABANDONED_MS = 24 * 3600 * 1000;
const MARK = /^([\w.]*)-(\d+)-[\da-f]{16}(?![\da-f])/;

const host = (): string => hostname().replace(/[^\w.]/g, "_");

export const randomId = (): string =>
  Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString("hex");

export const newMark = (): string => `${host()}-${process.pid}-${randomId()}`;

/** One that has died and that no parent has asked about, as in a container with no init. */
function isZombie(pid: number): boolean {
  try {
    return /^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, "latin1"));
  } catch {
    return false;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** In a container, the process that was killed had the id that this one has. */
export const isGone = (pid: number, modifiedMs: number): boolean =>
  pid === process.pid ? modifiedMs < Date.now() - 1000 * process.uptime() : !isRunning(pid);

/** `name` starts with a mark, or else it is nobody's to remove. */
export function isAbandoned(name: string, modifiedMs: number): boolean {
  const [, itsHost, pid] = MARK.exec(name) ?? [];
  if (pid === undefined) return false;
  return itsHost === host()
    ? isGone(Number(pid), modifiedMs)
    : Date.now() - modifiedMs > ABANDONED_MS;
}
