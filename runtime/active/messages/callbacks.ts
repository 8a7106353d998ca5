import { RunError } from "../../run-error.js";
import type { Callback } from "../api/comm.js";
import type { Host } from "../host.js";
import { finished } from "../misuse.js";
import { type Address, type Code, Handle, Shared } from "../roster.js";

class Endpoint extends Handle implements Callback<unknown[]> {
  constructor(
    private readonly callbacks: Callbacks,
    private readonly rank: number,
    private readonly ticket: number,
  ) {
    super();
  }

  address(): Address {
    return [this.callbacks.id, this.rank, this.ticket];
  }

  async(...args: unknown[]): void {
    this.callbacks.send(this.rank, [this.ticket, ...args]);
  }

  asyncRelease(): void {
    this.callbacks.release(this.rank, this.ticket);
  }
}

/** The functions that this rank has given out addresses for. */
export class Callbacks extends Shared {
  private readonly functions = new Map<number, Code>();
  private tickets = 0;

  private readonly calling = this.port("callback", (reader, _, arity) => {
    const receive = this.functions.get(reader.value());
    if (receive) return void finished(reader.call(receive, arity - 1));
    throw new RunError(
      "CALLBACK_RELEASED",
      `Rank ${reader.from} called a callback of rank ${this.host.comm.rank} after its release. ` +
        "Wait for its calls with a barrier or an epoch before asyncRelease.",
    );
  });

  private readonly releasing = this.port("asyncRelease", (reader) => {
    this.functions.delete(reader.value());
  });

  constructor(host: Host) {
    super(host, "callbacks");
  }

  add(receive: Code): Callback<unknown[]> {
    this.functions.set(this.tickets, receive);
    return this.member([this.host.comm.rank, this.tickets++]);
  }

  override member([rank, ticket]: readonly number[]): Endpoint {
    return new Endpoint(this.host.faceOf(this), rank, ticket);
  }

  send(to: number, values: readonly unknown[]): void {
    this.host.post.send(to, this.calling, undefined, values);
  }

  release(to: number, ticket: number): void {
    this.host.post.send(to, this.releasing, undefined, [ticket]);
  }
}
