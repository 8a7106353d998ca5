import { inspect } from "node:util";
import { RunError } from "../../run-error.js";
import { displayPath, reasonOf } from "../files/file-errors.js";

const SHOWN_CHARACTERS = 200;

export function glimpse(value: unknown): string {
  const limits = { depth: 2, maxArrayLength: 8, maxStringLength: 60, breakLength: Infinity };
  const text = inspect(value, limits);
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}

/** Why a value cannot be written. Its path grows as it is thrown out of the item. */
export class Refusal {
  readonly path: Array<string | number> = [];

  constructor(
    readonly reason: string,
    readonly code = "UNWRITABLE_VALUE",
  ) {}

  /** `item` is absent where the fault lies between the items of different ranks. */
  toError(directory: string, ...item: [unknown] | []): RunError {
    const steps = this.path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`));
    const shown = steps.length > 12 ? [...steps.slice(0, 12), "…"] : steps;
    const field = shown.length > 0 ? `field ${shown.join("").replace(/^\./, "")}: ` : "";
    const where = item.length > 0 ? `\n  in the item ${glimpse(item[0])}` : "";
    const message = `Cannot write to ${displayPath(directory)}: ${field}${this.reason}${where}`;
    return new RunError(this.code, message);
  }
}

/** What was thrown at `step` of a value, for throwing on. */
export function under(step: string | number, thrown: unknown): unknown {
  if (thrown instanceof Refusal) thrown.path.unshift(step);
  return thrown;
}

const REMEDIES: Readonly<Record<string, string>> = {
  ENOSPC: "Free some space: a run needs twice the output's size there.",
  EDQUOT: "Free some space: a run needs twice the output's size there.",
  EACCES: "The output and the folder that holds it must both be writable.",
  EPERM: "The output and the folder that holds it must both be writable.",
  EROFS: "Choose a place that is writable.",
  ENOTDIR: "A part of the path is a file. Choose another place.",
  ENOENT: "Every rank must see the output's folder under the same path, for the whole run.",
};

/** A refusal or a failure of the file system as a `RunError`, and anything else as it is. */
export function worded(cause: unknown, directory: string, ...item: [unknown] | []): unknown {
  if (cause instanceof Refusal) return cause.toError(directory, ...item);
  const { code = "", syscall } = (cause ?? {}) as NodeJS.ErrnoException;
  if (syscall === undefined) return cause;
  const message = `Cannot write to ${displayPath(directory)}: ${reasonOf(cause)}.`;
  return new RunError("UNWRITABLE_OUTPUT", `${message} ${REMEDIES[code] ?? ""}`.trim(), { cause });
}

/** Runs `work`, which uses the file system for the output in `directory`. */
export function onDisk<T>(directory: string, work: () => T): T {
  try {
    return work();
  } catch (thrown) {
    throw worded(thrown, directory);
  }
}
