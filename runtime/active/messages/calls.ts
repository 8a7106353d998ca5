import type { Host } from "../host.js";
import { type Port, Shared } from "../roster.js";

/** Messages that get an answer. The first value of each is a ticket for `answer`. */
export class Calls extends Shared {
  private readonly waiting = new Map<number, (value: never) => void>();
  private tickets = 0;

  private readonly answers = this.port("the answer to a call", (reader) => {
    const ticket = reader.value<number>();
    this.waiting.get(ticket)!(reader.value<never>());
    this.waiting.delete(ticket);
  });

  constructor(host: Host) {
    super(host, "calls");
  }

  get unanswered(): number {
    return this.waiting.size;
  }

  ask<A>(to: number, port: Port, code: object | undefined, values: readonly unknown[]): Promise<A> {
    const { post, watchdog } = this.host;
    const box = post.begin(to, port, code, values.length + 1);
    const ticket = this.tickets++;
    box.write(ticket);
    box.writeAll(values);
    const answer = new Promise<A>((resolve) => this.waiting.set(ticket, resolve));
    this.host.comm.trace?.waiting("messages", answer);
    watchdog.keepAlive();
    post.end();
    return answer;
  }

  answer(to: number, ticket: number, value: unknown): void {
    this.host.post.send(to, this.answers, undefined, [ticket, value]);
  }
}
