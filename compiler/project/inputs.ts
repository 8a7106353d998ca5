// What a compilation looked at, so that its result can be trusted for as long as none of it changes.
import { readFileSync, statSync } from "node:fs";
import { digest } from "../digest.js";

/** A file's times may not move if it is written twice within this many milliseconds. */
const CLOCK_GRAIN = 2000;

/** For each path: "" if absent, "/" for a folder, and for a file its identity and times, or `#` and a digest. */
export type Stamps = Record<string, string>;

function stampOf(path: string, byContent: (changedAt: number) => boolean): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return "";
    if (stats.isDirectory()) return "/";
    if (byContent(stats.ctimeMs)) return `#${digest(readFileSync(path, "utf8"))}`;
    return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  } catch {
    // A path through a file, or one that may not be read, is as good as absent.
    return "";
  }
}

export const areCurrent = (stamps: Stamps): boolean =>
  Object.entries(stamps).every(([path, stamp]) => stampOf(path, () => stamp[0] === "#") === stamp);

/** The file system, remembering each answer that it gives. */
export class Inputs {
  readonly stamps: Stamps = {};

  note(path: string): string {
    return (this.stamps[path] ??= stampOf(
      path,
      (changedAt) => Date.now() - changedAt < CLOCK_GRAIN,
    ));
  }

  readonly fileExists = (path: string): boolean => !["", "/"].includes(this.note(path));

  readonly directoryExists = (path: string): boolean => this.note(path) === "/";

  // Stamped before it is read: a change in between then shows as a stale stamp, never a stale result.
  readonly readFile = (path: string): string | undefined =>
    this.fileExists(path) ? readFileSync(path, "utf8").replace(/^\uFEFF/, "") : undefined;
}
