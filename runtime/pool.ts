// Threads that wait for a run. They do not keep the process alive.
import { SHARE_ENV, Worker } from "node:worker_threads";
import { launcher } from "./launcher.js";

const MAX_IDLE = 256;
const entry = new URL("./worker.js", import.meta.url);
const idle = ((launcher.idleThreads ??= {})[entry.href] ??= new Set());

function start(): Worker {
  const options = { argv: process.argv.slice(2), env: SHARE_ENV } as const;
  // Threads inherit Node's flags, and --input-type refuses a file.
  const worker = process.execArgv.some((flag) => flag.startsWith("--input-type"))
    ? new Worker(`import(${JSON.stringify(entry)})`, { ...options, eval: true })
    : new Worker(entry, options);
  const forget = (): void => void idle.delete(worker);
  return worker.on("error", forget).on("exit", forget);
}

export function takeThread(): Worker {
  const [worker = start()] = idle;
  idle.delete(worker);
  return worker;
}

/** False if there is no room for it. */
export function keepThread(worker: Worker): boolean {
  worker.unref();
  return idle.size < MAX_IDLE && idle.add(worker).has(worker);
}

/** Lets threads load rankflow while the script is loading too. */
export function startThreads(count: number): void {
  while (idle.size < Math.min(count, MAX_IDLE)) keepThread(start());
}
