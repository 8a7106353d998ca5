// A file with no name: nobody else can open it, and however the process ends, it is gone.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const PREFIX = "rankflow-spill-";
const LINUX_TMPFILE = 0o20000000;
const LINUX_TMPFS = 0x01021994;

/** Where `/tmp` is itself memory, spilling to it would free none. */
export function spillFolder(): string {
  const folder = tmpdir();
  if (process.env.TMPDIR || process.platform !== "linux") return folder;
  try {
    if (fs.statfsSync(folder).type !== LINUX_TMPFS) return folder;
    fs.accessSync("/var/tmp", fs.constants.W_OK);
    return "/var/tmp";
  } catch {
    return folder;
  }
}

/** A name lasts only from one call to the next, but a kill can fall between them. */
function openAndUnlink(folder: string): number {
  const descriptor = fs.openSync(join(folder, PREFIX + crypto.randomUUID()), "wx+", 0o600);
  for (const name of fs.readdirSync(folder)) {
    try {
      if (name.startsWith(PREFIX)) fs.unlinkSync(join(folder, name));
    } catch {
      // It is another user's, or another rank has just removed it.
    }
  }
  return descriptor;
}

export function openUnnamed(folder: string): number {
  if (process.platform !== "linux") return openAndUnlink(folder);
  const { O_DIRECTORY, O_RDWR, O_EXCL } = fs.constants;
  try {
    return fs.openSync(folder, LINUX_TMPFILE | O_DIRECTORY | O_RDWR | O_EXCL, 0o600);
  } catch {
    // Not every file system can. Any other cause shows again here.
    return openAndUnlink(folder);
  }
}
