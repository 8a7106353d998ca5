/** Why a run failed. `code` is stable and documented; the message says where, what and how to mend it. */
export class RunError extends Error {
  override readonly name = "RunError";
  readonly code: string;

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  /** By name, because the command and the MPI layer are bundled with copies of this class. */
  static override [Symbol.hasInstance](value: unknown): value is RunError {
    return value instanceof Error && value.name === "RunError" && "code" in value;
  }
}
