// Finds the MPI library and tells its ABI. The standard fixes names, but not values or layouts.
import { hostname } from "node:os";
import { RunError } from "../run-error.js";
import type { Family } from "./launch.js";
import { firstLine, koffi, type NativeLibrary } from "./native.js";

/** From each family's `mpi.h`. */
export interface Abi {
  readonly family: Family;
  /** The C type that holds a communicator, a datatype or a request, and its size in 32-bit words. */
  readonly handle: "uintptr_t" | "int";
  readonly handleWords: number;
  readonly world: number;
  readonly byte: number;
  readonly errorsReturn: number;
  readonly anySource: number;
  readonly statusesIgnore: number;
  /** The word of `MPI_Status` that is `MPI_SOURCE`. `MPI_TAG` follows it. */
  readonly sourceWord: number;
}

export interface Library {
  readonly name: string;
  /** As `MPI_Get_library_version` gives it. */
  readonly version: string;
  readonly native: NativeLibrary;
  readonly abi: Abi;
}

const MPICH: Abi = {
  family: "MPICH",
  handle: "int",
  handleWords: 1,
  world: 0x44000000,
  byte: 0x4c00010d,
  errorsReturn: 0x54000001,
  anySource: -2,
  statusesIgnore: 1,
  sourceWord: 2,
};

const openMpi = (native: NativeLibrary): Abi => ({
  family: "Open MPI",
  handle: "uintptr_t",
  handleWords: ["arm", "ia32"].includes(process.arch) ? 1 : 2,
  world: Number(native.symbol("ompi_mpi_comm_world")),
  byte: Number(native.symbol("ompi_mpi_byte")),
  errorsReturn: Number(native.symbol("ompi_mpi_errors_return")),
  anySource: -1,
  statusesIgnore: 0,
  sourceWord: 0,
});

const NAMES: Record<Family, readonly string[]> =
  process.platform === "darwin"
    ? { "Open MPI": ["libmpi.40.dylib"], MPICH: ["libmpi.12.dylib"] }
    : { "Open MPI": ["libmpi.so.40"], MPICH: ["libmpi.so.12", "libmpich.so.12"] };

/** MPICH's `MPI_MAX_LIBRARY_VERSION_STRING`, the larger. */
const VERSION_BYTES = 8192;

function identify(native: NativeLibrary): Pick<Library, "version" | "abi"> | undefined {
  try {
    // One of the few calls that are allowed before `MPI_Init`.
    const text = Buffer.alloc(VERSION_BYTES);
    native.func("int MPI_Get_library_version(void *, void *)")(text, new Int32Array(1));
    const [version] = text.toString().split("\0", 1);
    return { version, abi: /MPICH|MVAPICH|Intel\(R\) MPI/.test(version) ? MPICH : openMpi(native) };
  } catch {
    // It lacks the symbols of both.
    return undefined;
  }
}

/** `family` is the launcher's, where that is known. */
export function loadLibrary(
  family: Family | undefined,
  chosen = process.env.RANKFLOW_MPI_LIBRARY,
): Library {
  const names = chosen ? [chosen] : family ? NAMES[family] : Object.values(NAMES).flat();
  const { load } = koffi();
  const reasons = names.map((name) => `  ${name}: `);
  for (const [at, name] of names.entries()) {
    let native: NativeLibrary;
    try {
      // Open MPI's plugins expect its symbols to be global.
      native = load(name, { global: true });
    } catch (error) {
      reasons[at] += firstLine(error);
      continue;
    }
    const identity = identify(native);
    if (identity) return { name, native, ...identity };
    reasons[at] += "it has neither Open MPI's interface nor MPICH's";
  }
  throw new RunError(
    "MPI_MISSING",
    `No ${family ?? "MPI"} library could be loaded on ${hostname()}.\n${reasons.join("\n")}\n` +
      "Install it or load its module on every node, add its folder to LD_LIBRARY_PATH, " +
      "or set RANKFLOW_MPI_LIBRARY to the file.",
  );
}
