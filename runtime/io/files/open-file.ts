import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { hostname } from "node:os";
import { RunError } from "../../run-error.js";
import { displayPath, unreadable } from "./file-errors.js";
import type { FileStamp } from "./paths.js";

/** The stored bytes of a file, which must stay as they were when the run was planned. */
export class OpenFile {
  private descriptor = -1;

  constructor(readonly stamp: FileStamp) {
    this.open();
  }

  get isOpen(): boolean {
    return this.descriptor >= 0;
  }

  /** Opens the file, also again after `close`. */
  open(): void {
    const { stamp } = this;
    try {
      this.descriptor = openSync(stamp.path, "r");
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== "ENOENT") throw unreadable(stamp.path, cause);
      throw new RunError(
        "INPUT_MISSING",
        `${stamp.path} was there when the run started, but a rank on ${hostname()} cannot find it. ` +
          "It must stay in place, and every host must see it under the same path.",
        { cause },
      );
    }
    try {
      this.checkUnchanged();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Reads `length` bytes, or up to the end of the file. */
  read(into: Buffer, at: number, length: number, position: number): number {
    const wanted = Math.max(0, Math.min(length, this.stamp.size - position));
    for (let done = 0; done < wanted;) {
      let count: number;
      try {
        count = readSync(this.descriptor, into, at + done, wanted - done, position + done);
      } catch (error) {
        throw unreadable(this.stamp.path, error);
      }
      if (count === 0) throw this.changed("was cut short");
      done += count;
    }
    return wanted;
  }

  slice(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.stamp.size - position)));
    this.read(bytes, 0, bytes.length, position);
    return bytes;
  }

  checkUnchanged(): void {
    const { size, mtimeMs } = fstatSync(this.descriptor);
    if (size < this.stamp.size) throw this.changed("was cut short");
    if (size > this.stamp.size) throw this.changed("grew");
    if (mtimeMs !== this.stamp.modified) throw this.changed("was modified");
  }

  close(): void {
    if (this.descriptor >= 0) closeSync(this.descriptor);
    this.descriptor = -1;
  }

  private changed(how: string): RunError {
    return new RunError(
      "INPUT_CHANGED",
      `${displayPath(this.stamp.path)} ${how} during the run. ` +
        "Run again when nothing is writing to it, or read a copy.",
    );
  }
}
