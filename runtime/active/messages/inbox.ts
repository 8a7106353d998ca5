import type { Delivery } from "../../comm/courier.js";
import { Queue } from "../../queue.js";
import { needsIn, priorityIn } from "./format.js";

/** Frames that have arrived: by priority, and within one in order of arrival. */
export class Inbox {
  /** How many can run. */
  ready = 0;
  /** Those that are for objects which this rank has yet to create. */
  early: Delivery[] = [];
  private created = 0;
  private readonly queues = new Map<number, Queue<Delivery>>();
  /** The keys of `queues`, rising. */
  private readonly priorities: number[] = [];

  add(delivery: Delivery): void {
    if (needsIn(delivery.tag) > this.created) return void this.early.push(delivery);
    const priority = priorityIn(delivery.tag);
    if (!this.queues.has(priority)) {
      this.queues.set(priority, new Queue());
      this.priorities.splice(this.priorities.findLastIndex((p) => p < priority) + 1, 0, priority);
    }
    this.queues.get(priority)!.push(delivery);
    this.ready++;
  }

  /** This rank now has `created` shared objects. */
  admit(created: number): void {
    this.created = created;
    for (const delivery of this.early.splice(0)) this.add(delivery);
  }

  /** Only while one is ready. */
  next(): Delivery {
    const queue = this.queues.get(this.priorities.at(-1)!)!;
    if (queue.length === 1) this.queues.delete(this.priorities.pop()!);
    this.ready--;
    return queue.shift()!;
  }
}
