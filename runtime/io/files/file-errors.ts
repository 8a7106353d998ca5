import { isAbsolute, relative } from "node:path";
import { RunError } from "../../run-error.js";

/** The path as a message shows it: relative, if it lies under the working directory. */
export function displayPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near === "" || near.startsWith("..") || isAbsolute(near) ? path : near;
}

export const reasonOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export function unreadable(path: string, cause: unknown): RunError {
  const message = `Cannot read ${displayPath(path)}: ${reasonOf(cause)}.`;
  return new RunError("UNREADABLE_INPUT", message, { cause });
}
