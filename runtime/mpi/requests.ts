import type { Mpi } from "./calls.js";

/**
 * The operations that MPI has begun and not finished. MPI reads or writes an operation's bytes
 * until then, so each is held here, out of the garbage collector's reach.
 */
export class Requests<Operation extends { readonly bytes: Uint8Array; done: boolean }> {
  /** To be given as the `MPI_Request *` of a call, which `add` then follows. */
  readonly next: Int32Array;
  private operations: Operation[] = [];
  private handles = new Int32Array(0);
  private finished = new Int32Array(0);
  private readonly count = new Int32Array(1);

  constructor(private readonly mpi: Mpi) {
    this.next = new Int32Array(mpi.abi.handleWords);
  }

  get length(): number {
    return this.operations.length;
  }

  add(operation: Operation): void {
    const { length } = this.operations;
    if (length === this.finished.length) {
      const { handles } = this;
      this.finished = new Int32Array(2 * length + 16);
      this.handles = new Int32Array(this.finished.length * this.next.length);
      this.handles.set(handles);
    }
    this.handles.set(this.next, length * this.next.length);
    this.operations.push(operation);
  }

  /** Lets MPI make progress, and marks what is done. Tells whether anything was. */
  test(): boolean {
    const { mpi, operations, handles, finished, count } = this;
    if (operations.length === 0) return false;
    mpi.Testsome(operations.length, handles, count, finished, mpi.abi.statusesIgnore);
    if (count[0] === 0) return false;
    for (let at = 0; at < count[0]; at++) operations[finished[at]].done = true;
    const words = this.next.length;
    let kept = 0;
    this.operations = operations.filter(({ done }, at) => {
      if (!done) handles.copyWithin(words * kept++, words * at, words * (at + 1));
      return !done;
    });
    return true;
  }
}
