import { createRequire } from "node:module";
import * as zlib from "node:zlib";
import type { CompressionCodec } from "hyparquet";
import { Unsupported } from "./library.js";
import { unsnappy } from "./snappy.js";

type Room = (length: number) => Uint8Array;
type Decompress = (bytes: Uint8Array, length: number, room: Room) => Uint8Array;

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

/** The result may be in an array that `room` gave. */
export function decompress(
  codec: CompressionCodec,
  bytes: Uint8Array,
  length: number,
  room: Room = (size) => new Uint8Array(size),
): Buffer {
  const page = length === 0 ? bytes.subarray(0, 0) : codecs[codec]!(bytes, length, room);
  if (page.length !== length) {
    throw new Error("a page does not have the length that its header gives");
  }
  return Buffer.from(page.buffer, page.byteOffset, length);
}
