// Frames that wait to be sent, in order: in memory up to a limit, and past it in a file.
import { closeSync, readSync, writeSync } from "node:fs";
import { Queue } from "../queue.js";
import { RunError } from "../run-error.js";
import type { Recording } from "../trace/recorder.js";
import { openUnnamed, spillFolder } from "../unnamed-file.js";

/** A frame with what `Channel.send` needs to know of it. */
export interface Waiting {
  readonly to: number;
  readonly tag: number;
  readonly bytes: Uint8Array;
}

const RECORD_HEADER_BYTES = 24;

/** A queue of frames, of which at most `limit` bytes, or one frame, are in memory. */
export class Backlog {
  length = 0;
  bytesInMemory = 0;
  /** In all, since the start. */
  bytesSpilled = 0;
  /** These come before all that are in the file. */
  private readonly front = new Queue<Waiting>();
  private file: number | undefined;
  private readAt = 0;
  private writeAt = 0;

  constructor(private readonly limit: number) {}

  get isSpilling(): boolean {
    return this.file !== undefined;
  }

  push(frame: Waiting): void {
    const fits = this.length === 0 || this.bytesInMemory + frame.bytes.length <= this.limit;
    this.length++;
    if (fits && !this.isSpilling) return this.keep(frame);
    const { to, tag, bytes } = frame;
    const trace = (globalThis as Recording).rankflowRecorder;
    trace?.spilling(bytes.length);
    this.onDisk(() => {
      this.file ??= openUnnamed(spillFolder());
      this.write(new Uint8Array(Float64Array.of(to, tag, bytes.length).buffer));
      this.write(bytes);
    });
    trace?.leave();
    this.bytesSpilled += bytes.length;
  }

  peek(): Waiting | undefined {
    if (this.front.length === 0 && this.length > 0) this.onDisk(() => this.load());
    return this.front.peek();
  }

  /** Drops the frame that `peek` gave. */
  shift(): void {
    this.length--;
    this.bytesInMemory -= this.front.shift()!.bytes.length;
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
    this.readAt = this.writeAt = 0;
  }

  private keep(frame: Waiting): void {
    this.front.push(frame);
    this.bytesInMemory += frame.bytes.length;
  }

  private load(): void {
    const [to, tag, length] = new Float64Array(this.read(RECORD_HEADER_BYTES).buffer);
    this.keep({ to, tag, bytes: this.read(length) });
    if (this.readAt === this.writeAt) this.close();
  }

  private write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      done += writeSync(this.file!, bytes, done, bytes.length - done, this.writeAt + done);
    }
    this.writeAt += bytes.length;
  }

  private read(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const count = readSync(this.file!, bytes, done, length - done, this.readAt + done);
      if (count === 0) throw new Error("the file was cut short");
      done += count;
    }
    this.readAt += length;
    return bytes;
  }

  private onDisk(work: () => void): void {
    try {
      work();
    } catch (cause) {
      throw new RunError(
        "CANNOT_SPILL",
        `Messages are being sent faster than they are handled, and those past the buffer budget ` +
          `cannot be kept in ${spillFolder()}: ${(cause as Error).message}. ` +
          "Point TMPDIR at a folder with room, or raise bufferBytes.",
        { cause },
      );
    }
  }
}
