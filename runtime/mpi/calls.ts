// The MPI functions that are used, each of which throws if it fails.
import { hostname } from "node:os";
import { RunError } from "../run-error.js";
import type { Abi, Library } from "./library.js";
import type { NativeFunction } from "./native.js";

/** `H` is a handle, `P` a pointer to a typed array's bytes. */
const PARAMETERS = {
  Init_thread: "P, P, int, P",
  Comm_set_errhandler: "H, H",
  Comm_rank: "H, P",
  Comm_size: "H, P",
  Comm_dup: "H, P",
  Iallgather: "P, int, H, P, int, H, H, P",
  Isend: "P, int, H, int, int, H, P",
  Irecv: "P, int, H, int, int, H, P",
  Iprobe: "int, int, H, P, P",
  Get_count: "P, H, P",
  Testsome: "int, P, P, P, uintptr_t",
  Abort: "H, int",
  Finalize: "void",
} as const;

export type Mpi = Record<keyof typeof PARAMETERS, (...args: unknown[]) => void> & {
  readonly abi: Abi;
};

/** Above both families' `MPI_MAX_ERROR_STRING`. */
const ERROR_BYTES = 1024;

export function callsOf({ native, abi }: Library): Mpi {
  const describe = native.func("int MPI_Error_string(int, void *, void *)");
  const checked =
    (name: string, call: NativeFunction) =>
    (...args: unknown[]): void => {
      const code = call(...args);
      if (code === 0) return;
      const [text, length] = [Buffer.alloc(ERROR_BYTES), new Int32Array(1)];
      describe(code, text, length);
      throw new RunError(
        "MPI_FAILED",
        `MPI_${name} failed on ${hostname()}: ${text.toString("utf8", 0, length[0]).trim()}\n` +
          "A rank or a link may have gone down. The launcher's own messages may tell which.",
      );
    };
  const calls = Object.entries(PARAMETERS).map(([name, parameters]) => {
    const types = parameters.replaceAll("H", abi.handle).replaceAll("P", "void *");
    return [name, checked(name, native.func(`int MPI_${name}(${types})`))];
  });
  return { ...Object.fromEntries(calls), abi } as Mpi;
}
