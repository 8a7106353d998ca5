// The way to C.
import { createRequire } from "node:module";
import { hostname } from "node:os";
import { RunError } from "../run-error.js";

export type NativeFunction = (...args: unknown[]) => number;

export interface NativeLibrary {
  func(prototype: string): NativeFunction;
  /** Throws if there is none. */
  symbol(name: string): bigint;
}

interface Koffi {
  /** `null` is the process itself, with the C library. */
  load(path: string | null, options?: { global: boolean }): NativeLibrary;
}

export const firstLine = (error: unknown): string => (error as Error).message.split("\n")[0];

export function koffi(): Koffi {
  try {
    return createRequire(import.meta.url)("koffi") as Koffi;
  } catch (cause) {
    throw new RunError(
      "MPI_MISSING",
      `rankflow calls MPI through the package koffi, which did not load on ${hostname()}: ` +
        `${firstLine(cause)}\nRun \`npm install koffi\`, without --omit=optional, on a machine of this kind.`,
      { cause },
    );
  }
}

let own: NativeLibrary | undefined;

export const libc = (prototype: string): NativeFunction =>
  (own ??= koffi().load(null)).func(prototype);
