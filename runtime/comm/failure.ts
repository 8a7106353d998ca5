// How the error that ended a rank reaches rank 0.
import { RunError } from "../run-error.js";
import { packValue, unpackValue } from "../wire/values.js";

interface Report {
  readonly code: string;
  readonly message: string;
  readonly stack: string | undefined;
  readonly cause: unknown;
}

export function asRunError(error: unknown): RunError {
  if (error instanceof RunError) return error;
  const detail = error instanceof Error ? error.stack : String(error);
  return new RunError("INTERNAL", `rankflow itself failed. Please report this.\n${detail}`, {
    cause: error,
  });
}

/** The thrown value itself if it can travel, else an `Error` with its words and simple fields. */
function packCause(cause: unknown): Uint8Array {
  try {
    return packValue(cause);
  } catch {
    if (!(cause instanceof Error)) return packValue(undefined);
    const fields = Object.entries(cause).filter(
      ([, v]) => Object(v) !== v && typeof v !== "symbol",
    );
    const { name, message, stack } = cause;
    return packValue(
      Object.assign(new Error(message), { name, stack }, Object.fromEntries(fields)),
    );
  }
}

export function packFailure({ code, message, stack, cause }: RunError): Uint8Array {
  return packValue({ code, message, stack, cause: packCause(cause) } satisfies Report);
}

export function unpackFailure(bytes: Uint8Array): RunError {
  const { code, message, stack, cause } = unpackValue(bytes) as Report;
  const thrown = unpackValue(cause as Uint8Array);
  const error = new RunError(code, message, thrown === undefined ? {} : { cause: thrown });
  return Object.assign(error, { stack });
}
