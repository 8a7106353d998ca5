// How the text formats keep their segments. With gzip each is a member, and members concatenate.
import { gunzipSync, gzipSync } from "node:zlib";
import type { Format, RowBuffer } from "./format.js";
import { TextBuffer } from "./text-buffer.js";

const LF = 0x0a;

export interface TextStorage extends Pick<
  Format,
  "extension" | "defaultFileBytes" | "segmentBytes"
> {
  /** A buffer that has a line from `write` for each item. */
  lines(write: (out: TextBuffer, item: unknown) => void): RowBuffer;
  store(text: Uint8Array): Uint8Array;
  textOf(stored: Buffer): string;
}

export function textStorage(extension: string, gzip = false): TextStorage {
  const store = (text: Uint8Array): Uint8Array => (gzip ? gzipSync(text) : text);
  return {
    extension: gzip ? `${extension}.gz` : extension,
    // A gzip file is read by one rank, so more of them are better.
    defaultFileBytes: (gzip ? 32 : 128) * 2 ** 20,
    segmentBytes: 1_000_000,
    lines(write) {
      const out = new TextBuffer();
      return {
        add(item) {
          write(out, item);
          out.byte(LF);
          return out.length;
        },
        take: () => store(out.content()),
      };
    },
    store,
    textOf: (stored) => (gzip ? gunzipSync(stored) : stored).toString(),
  };
}

/** A format with no schema and no header. `marked` picks the files that need a byte-order mark. */
export function lineFormat(
  storage: TextStorage,
  write: (out: TextBuffer, item: unknown) => void,
  marked?: RegExp,
): Format<undefined> {
  return {
    ...storage,
    buffer: () => storage.lines(write),
    seen: () => undefined,
    agree: () => ({
      hasEmptyFile: true,
      *contentOf(segments, read) {
        if (segments.length === 0) yield storage.store(Buffer.alloc(0));
        else if (marked?.test(storage.textOf(read(segments[0])))) {
          yield storage.store(Buffer.from("\ufeff"));
        }
        for (const segment of segments) yield read(segment);
      },
    }),
  };
}
