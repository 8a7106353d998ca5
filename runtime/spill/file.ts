import * as fs from "node:fs";
import { RunError } from "../run-error.js";
import type { Recording } from "../trace/recorder.js";
import { openUnnamed, spillFolder } from "../unnamed-file.js";

/** A file with no name, which is opened by the first write. */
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
