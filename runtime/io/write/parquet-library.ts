import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import type * as Main from "hyparquet-writer";
import type * as Pages from "hyparquet-writer/src/datapage.js";
import type * as Runs from "hyparquet-writer/src/encoding.js";
import type * as Snappy from "hysnappy";

export type Library = typeof Main &
  typeof Pages &
  typeof Runs & {
    readonly compressors: Record<"SNAPPY" | "GZIP", (bytes: Uint8Array) => Uint8Array>;
  };

let loaded: Library | undefined;

/** Loaded on first use, so that other programs do not wait for it. */
export function writerLibrary(): Library {
  if (loaded) return loaded;
  const load = createRequire(import.meta.url);
  const { snappyCompressor } = load("hysnappy") as typeof Snappy;
  return (loaded = {
    ...(load("hyparquet-writer") as typeof Main),
    ...(load("hyparquet-writer/src/datapage.js") as typeof Pages),
    ...(load("hyparquet-writer/src/encoding.js") as typeof Runs),
    compressors: { SNAPPY: snappyCompressor(), GZIP: (bytes) => gzipSync(bytes) },
  });
}
