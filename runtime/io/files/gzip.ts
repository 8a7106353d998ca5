import { createRequire } from "node:module";
import { RunError } from "../../run-error.js";
import { displayPath, reasonOf } from "./file-errors.js";
import type { OpenFile } from "./open-file.js";

const STEP_BYTES = 1 << 18;

const load = createRequire(import.meta.url);
const zlib = (): typeof import("node:zlib") => load("node:zlib");

/** Bytes that can only be read in order. `next` gives `undefined` at their end. */
export interface Chunks {
  next(): Buffer | undefined | Promise<Buffer | undefined>;
  close?(): void;
}

export const isGzip = (start: Buffer): boolean => start[0] === 0x1f && start[1] === 0x8b;

function damaged(file: OpenFile, cause: unknown): RunError {
  if (cause instanceof RunError) return cause;
  return new RunError(
    "BAD_GZIP",
    `${displayPath(file.stamp.path)} is a damaged or incomplete gzip file ` +
      `(${reasonOf(cause)}). Fetch or compress it again.`,
    { cause },
  );
}

/** At least the first `length` bytes of the contents, or all of them. */
export function gunzipStart(file: OpenFile, length: number): { bytes: Buffer; whole: boolean } {
  const { gunzipSync, constants } = zlib();
  for (let stored = 1 << 15; ; stored *= 2) {
    const whole = stored >= file.stamp.size;
    const finishFlush = whole ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    try {
      const bytes = gunzipSync(file.slice(0, stored), { finishFlush });
      if (whole || bytes.length >= length) return { bytes, whole };
    } catch (error) {
      throw damaged(file, error);
    }
  }
}

/** The contents of every member. zlib inflates the next chunk on its own thread meanwhile. */
export function gunzipChunks(file: OpenFile): Chunks {
  const inflater = zlib().createGunzip({ chunkSize: STEP_BYTES });
  let position = 0;
  const feed = (error?: Error | null): void => {
    if (error || inflater.destroyed) return;
    try {
      const stored = file.slice(position, STEP_BYTES);
      position += stored.length;
      if (stored.length > 0) inflater.write(stored, feed);
      else inflater.end();
    } catch (failure) {
      inflater.destroy(failure as Error);
    }
  };
  // The iterator reports errors, but only from its first step on.
  inflater.on("error", () => {});
  const output = inflater[Symbol.asyncIterator]();
  feed();
  return {
    async next() {
      const step = await output.next().catch((error: unknown) => {
        throw damaged(file, error);
      });
      if (!step.done) return step.value as Buffer;
      // zlib stops without a word at a zero byte after a member, which is right only for padding.
      for (let at = inflater.bytesWritten; at < file.stamp.size; at += STEP_BYTES) {
        if (file.slice(at, STEP_BYTES).some((byte) => byte !== 0)) {
          throw damaged(file, new Error("there is other data after its end"));
        }
      }
      return undefined;
    },
    close: () => inflater.destroy(),
  };
}
