import { libc, type NativeFunction } from "../../mpi/native.js";

const AT_FDCWD = -100;
const RENAME_EXCHANGE = 2;

let renameat2: NativeFunction | undefined;

/**
 * Swaps two paths in one step, so that neither is ever missing. Node has no call for it, so it takes
 * Linux, the optional package koffi, and a file system that can. False if nothing was done.
 */
export function exchange(one: string, other: string): boolean {
  if (process.platform !== "linux") return false;
  try {
    renameat2 ??= libc("int renameat2(int, const char *, int, const char *, unsigned int)");
  } catch {
    return false;
  }
  return renameat2(AT_FDCWD, one, AT_FDCWD, other, RENAME_EXCHANGE) === 0;
}
