import { createRequire } from "node:module";
import type { Packr } from "msgpackr";

/** What msgpackr carries unchanged, given that no string is ill-formed or opens with U+FEFF. */
export type Token = string | number | boolean | null | Uint8Array;

let packr: Packr | undefined;

// Loaded on first use: a job on one rank may never need it, and it is a fifth of start-up.
function load(): Packr {
  const msgpackr = createRequire(import.meta.url)("msgpackr") as typeof import("msgpackr");
  return new msgpackr.Packr({ useRecords: false });
}

/** The result is a copy, because msgpackr writes every message into one shared buffer. */
export function packTokens(tokens: readonly Token[]): Uint8Array {
  return new Uint8Array((packr ??= load()).pack(tokens));
}

/** Byte tokens are views into `bytes`. */
export function unpackTokens(bytes: Uint8Array): Token[] {
  return (packr ??= load()).unpack(bytes) as Token[];
}

export function survivesUtf8(text: string): boolean {
  return text.charCodeAt(0) !== 0xfeff && text.isWellFormed();
}
