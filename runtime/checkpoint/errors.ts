import { displayPath, reasonOf } from "../io/files/file-errors.js";
import { RunError } from "../run-error.js";

export class Damaged extends RunError {
  constructor(
    directory: string,
    readonly how: string,
  ) {
    super(
      "CHECKPOINT_DAMAGED",
      `The checkpoint in ${displayPath(directory)} is damaged: ${how}. A pipeline computes its ` +
        "checkpoint again when it is next run; a saved container has to come from another copy.",
    );
  }
}

export const isDamage = (error: unknown): error is Damaged =>
  (error as RunError | undefined)?.code === "CHECKPOINT_DAMAGED";

export const mismatch = (directory: string, what: string): RunError =>
  new RunError("CHECKPOINT_MISMATCH", `The checkpoint in ${displayPath(directory)} ${what}`);

const REMEDIES: Readonly<Record<string, string>> = {
  ENOSPC: "Free some space: the new checkpoint is written before the old one is removed.",
  EDQUOT: "Free some space: the new checkpoint is written before the old one is removed.",
  ENOENT: "Every rank must see the folder under the same path, for the whole run.",
};

/** Runs `work`, which writes to the checkpoint in `directory`. */
export function writing<T>(directory: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const { code = "", syscall } = cause as NodeJS.ErrnoException;
    if (syscall === undefined) throw cause;
    const remedy = REMEDIES[code] ?? "Choose a folder that can be written and has room.";
    throw new RunError(
      "UNWRITABLE_CHECKPOINT",
      `Cannot write the checkpoint in ${displayPath(directory)}: ${reasonOf(cause)}. ${remedy}`,
      { cause },
    );
  }
}
