// A file with no name: nobody else can open it, and however the process ends, it is gone.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { RunError } from "../run-error.js";
import type { Recording } from "../trace/recorder.js";

const PREFIX = "rankflow-spill-";
const LINUX_TMPFILE = 0o20000000;
const LINUX_TMPFS = 0x01021994;

/** Where `/tmp` is itself memory, spilling to it would free none. */
function spillFolder(): string {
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

function openUnnamed(folder: string): number {
  if (process.platform !== "linux") return openAndUnlink(folder);
  const { O_DIRECTORY, O_RDWR, O_EXCL } = fs.constants;
  try {
    return fs.openSync(folder, LINUX_TMPFILE | O_DIRECTORY | O_RDWR | O_EXCL, 0o600);
  } catch {
    // Not every file system can. Any other cause shows again here.
    return openAndUnlink(folder);
  }
}

/** Opened by the first write. */
export class SpillFile {
  length = 0;
  private folder = "";
  private descriptor: number | undefined;
  private closed = false;

  /** Gives the offset at which the bytes start. */
  append(bytes: Uint8Array): number {
    const offset = this.length;
    const trace = (globalThis as Recording).rankflowRecorder;
    trace?.spilling(bytes.length);
    this.onDisk(() => {
      this.descriptor ??= openUnnamed((this.folder = spillFolder()));
      for (let done = 0; done < bytes.length;) {
        done += fs.writeSync(this.descriptor, bytes, done, bytes.length - done, offset + done);
      }
    });
    trace?.leave();
    this.length += bytes.length;
    return offset;
  }

  /** The result has its buffer to itself. */
  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
    this.onDisk(() => {
      for (let done = 0; done < length;) {
        const count = fs.readSync(this.descriptor!, bytes, done, length - done, offset + done);
        if (count === 0) throw new Error("the file was cut short");
        done += count;
      }
    });
    return bytes;
  }

  close(): void {
    if (this.descriptor !== undefined && !this.closed) fs.closeSync(this.descriptor);
    this.closed = true;
  }

  private onDisk(work: () => void): void {
    if (this.closed) {
      throw new RunError(
        "CANNOT_SPILL",
        "Values that were spilled to disk were asked for after their operator had finished. " +
          "Use the values of a group inside mapGroups, or copy them with [...values].",
      );
    }
    try {
      work();
    } catch (cause) {
      throw new RunError(
        "CANNOT_SPILL",
        `This run holds more than its memory budget, and cannot spill the rest to ${this.folder}: ` +
          `${(cause as Error).message}. Point TMPDIR at a writable folder with room, or raise ` +
          "memoryBytes (--memory).",
        { cause },
      );
    }
  }
}
