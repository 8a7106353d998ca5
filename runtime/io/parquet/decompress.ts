import { createRequire } from "node:module";
import * as zlib from "node:zlib";
import type { CompressionCodec } from "hyparquet";
import { Unsupported } from "./library.js";

type Decompress = (bytes: Uint8Array, length: number) => Uint8Array;

let snappy: Decompress | undefined;

function unsnappy(bytes: Uint8Array, length: number): Uint8Array {
  // The library believes the length that it is given, and would pad a short page with old bytes.
  let stated = 0;
  for (let at = 0; at === 0 || bytes[at - 1] > 127; at++) stated += (bytes[at] & 127) * 128 ** at;
  if (stated !== length) throw new Error("a page does not have the length that its header gives");
  snappy ??= (
    createRequire(import.meta.url)("hysnappy") as typeof import("hysnappy")
  ).snappyUncompressor();
  try {
    return snappy(bytes, length);
  } catch (error) {
    // A damaged page may have made it write anywhere in its own memory.
    snappy = undefined;
    throw error;
  }
}

let zstd: ((bytes: Uint8Array, options?: zlib.ZlibOptions) => Uint8Array) | undefined = (
  zlib as { zstdDecompressSync?: typeof zlib.gunzipSync }
).zstdDecompressSync;

/** Node has zstd from version 22.15. */
function unzstd(bytes: Uint8Array, length: number): Uint8Array {
  if (!zstd) {
    const { decompress } = createRequire(import.meta.url)("fzstd") as typeof import("fzstd");
    zstd = (frames) => decompress(frames);
  }
  return zstd(bytes, limitedTo(length));
}

const limitedTo = (length: number): zlib.ZlibOptions => ({
  maxOutputLength: length,
  chunkSize: Math.max(64, Math.min(length + 1, 1 << 24)),
});

const codecs: Partial<Record<CompressionCodec, Decompress>> = {
  UNCOMPRESSED: (bytes) => bytes,
  SNAPPY: unsnappy,
  GZIP: (bytes, length) => zlib.gunzipSync(bytes, limitedTo(length)),
  BROTLI: (bytes, length) => zlib.brotliDecompressSync(bytes, limitedTo(length)),
  ZSTD: unzstd,
};

export function checkCodec(codec: CompressionCodec): void {
  if (codecs[codec]) return;
  throw new Unsupported(`it is compressed with ${codec}. Write it with snappy, gzip or zstd`);
}

export function decompress(codec: CompressionCodec, bytes: Uint8Array, length: number): Buffer {
  const page = length === 0 ? bytes.subarray(0, 0) : codecs[codec]!(bytes, length);
  if (page.length !== length) {
    throw new Error("a page does not have the length that its header gives");
  }
  return Buffer.from(page.buffer, page.byteOffset, length);
}
