// hyparquet parses the footer, page headers and the rarer encodings. Its own assembly of rows is not
// used: that rounds decimals, alters text and map keys, and builds an array for every level.
import { createRequire } from "node:module";
import type * as Column from "hyparquet/src/column.js";
import type * as Convert from "hyparquet/src/convert.js";
import type * as Delta from "hyparquet/src/delta.js";
import type * as Encoding from "hyparquet/src/encoding.js";
import type * as Metadata from "hyparquet/src/metadata.js";
import type * as Plain from "hyparquet/src/plain.js";
import type * as Snappy from "hyparquet/src/snappy.js";

type Library = typeof Column &
  typeof Convert &
  typeof Delta &
  typeof Encoding &
  typeof Metadata &
  typeof Plain &
  typeof Snappy;

const MODULES = ["column", "convert", "delta", "encoding", "metadata", "plain", "snappy"];
let loaded: Library | undefined;

/** Loaded on first use, so that other programs do not wait for it. */
export function hyparquet(): Library {
  if (loaded) return loaded;
  const load = createRequire(import.meta.url);
  const modules = MODULES.map((name) => load(`hyparquet/src/${name}.js`) as object);
  return (loaded = Object.assign({}, ...modules) as Library);
}

export const readerOf = (bytes: Uint8Array, offset = 0): { view: DataView; offset: number } => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset,
});

/** Thrown for what is valid Parquet, but not read here. Any other error while decoding is damage. */
export class Unsupported extends Error {}
