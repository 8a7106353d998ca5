import type { Worker } from "node:worker_threads";
import type { Crew } from "./crew.js";
import type { Routing } from "./transport/routes.js";

/** How far a run has come. */
export interface Progress {
  readonly phase: number;
  readonly phases: number;
  /** The share of this phase's input that is done, from 0 to 1, where that is known. */
  readonly fraction: number | undefined;
  readonly ranks: number;
}

/** The processes of an MPI job, as rank 0 has them. */
export interface Cluster {
  readonly size: number;
  /** The URL of the folder whose engine they run. */
  readonly home: string;
  /** Why they can serve no more runs. */
  readonly broken: Error | undefined;
  /** The first `ranks` of them, for one run. */
  hire(ranks: number, routing: Routing | undefined): Crew;
}

/** With more, trace.json would be longer than a string can be. */
export const MOST_EVENTS = 1_000_000;

/** What the `rankflow` command asks of every run in the script that it starts. */
export interface Launcher {
  ranks?: number;
  /** By the URL of their entry point, since copies of rankflow cannot serve each other. */
  idleThreads?: Record<string, Set<Worker>>;
  routing?: Routing;
  /** Under an MPI launcher, also where the script was started without the command. */
  cluster?: Cluster;
  memoryBytes?: number;
  /** Present if `--trace` or `--stats` was given. */
  trace?: { directory?: string; phases?: string; maxEvents?: number; stats?: boolean };
  /** In the command's cache, if it has one. */
  bytecodeFolder?: () => string | undefined;
  /** Called as a rank in this thread starts work, with the ranks on its machine. Its result is called at the end. */
  onWork?: (ranksHere: number) => (() => void) | undefined;
  /** Called often while a run works, and with `undefined` when it ends. */
  onProgress?: (progress: Progress | undefined) => void;
  /** Print each plan, read and write nothing, and give the script the result of an empty input. */
  explain?: { readonly format: "text" | "mermaid"; readonly print: (plan: string) => void };
}

const key = Symbol.for("rankflow.launcher");

/** Shared through a global, because the command and the script may load different copies of us. */
export const launcher: Launcher = ((globalThis as { [key]?: Launcher })[key] ??= {});
