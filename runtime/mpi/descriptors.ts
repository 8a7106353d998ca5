// MPICH's launcher, and Slurm with PMI-2, talk to a rank over an inherited socket, named by PMI_FD.
// Node does not pass descriptors on to its children, so `npx` keeps the socket to itself.
import { closeSync, fstatSync, readFileSync } from "node:fs";
import { RunError } from "../run-error.js";
import { libc } from "./native.js";

/** Linux's numbers, which are the same on every architecture that Node runs on. */
const [PIDFD_OPEN, PIDFD_GETFD] = [434, 438];
const F_SETFD = 2;

function isSocket(descriptor: number): boolean {
  try {
    // Node's `realpath` stops following links for as long as the last plain `stat` was a socket's.
    return fstatSync(descriptor, { bigint: true }).isSocket();
  } catch {
    return false;
  }
}

/** The outermost ancestor that was started with this setting, which is the one that the launcher started. */
function launchedAncestor(setting: string): number | undefined {
  let found: number | undefined;
  try {
    for (let pid = process.ppid; pid > 1;) {
      if (!readFileSync(`/proc/${pid}/environ`, "latin1").split("\0").includes(setting)) break;
      found = pid;
      pid = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "latin1"))![1]);
    }
  } catch {
    // Another user's process, such as Slurm's daemon, or a system without /proc.
  }
  return found;
}

/** A copy of a process's descriptor, or -1 where the system does not allow it. */
function copyFrom(pid: number, descriptor: number): number {
  const syscall = libc("long syscall(long, ...)");
  const handle = syscall(PIDFD_OPEN, "long", pid, "long", 0);
  if (handle < 0) return -1;
  const copy = syscall(PIDFD_GETFD, "long", handle, "long", descriptor, "long", 0);
  closeSync(handle);
  return copy;
}

/** Makes PMI_FD, if it is set, name the launcher's socket in this process. */
export function recoverLauncherSocket(): void {
  const { PMI_FD } = process.env;
  if (PMI_FD === undefined || isSocket(Number(PMI_FD))) return;
  // Here that number is some other file's.
  delete process.env.PMI_FD;
  const holder = launchedAncestor(`PMI_FD=${PMI_FD}`);
  const copy = holder === undefined ? -1 : copyFrom(holder, Number(PMI_FD));
  if (isSocket(copy)) return void (process.env.PMI_FD = String(copy));
  throw new RunError(
    "MPI_LAUNCH",
    "The launcher's connection to this rank was not passed on by the program in between, such as npx. " +
      "Start node_modules/.bin/rankflow directly, or give mpiexec the option -pmi-port.",
  );
}

/** Turns this process into `node ARGS…`, keeping its id, its output and its launcher. */
export function replaceProcess(args: readonly string[]): never {
  const control = libc("int fcntl(int, int, ...)");
  for (const descriptor of [0, 1, 2, Number(process.env.PMI_FD ?? 0)]) {
    control(descriptor, F_SETFD, "int", 0);
  }
  const { execPath } = process;
  libc("int execv(const char *, const char **)")(execPath, [execPath, ...args, null]);
  throw new RunError("MPI_LAUNCH", `This rank could not start ${execPath} again.`);
}
