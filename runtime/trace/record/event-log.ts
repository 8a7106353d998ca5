import type { TraceEvent } from "./record.js";

/** Keeps the first and the last of any number of items: how a run began, and how it ended or failed. */
class Ends<T> {
  dropped = 0;
  private readonly items: T[] = [];

  constructor(private readonly most: number) {}

  add(item: T): void {
    const { items, most } = this;
    if (items.length < most) return void items.push(item);
    const head = most >> 1;
    if (most > 0) items[head + (this.dropped % (most - head))] = item;
    this.dropped++;
  }

  inOrder(): T[] {
    const { items, most } = this;
    if (this.dropped === 0 || most === 0) return items;
    const head = most >> 1;
    const oldest = head + (this.dropped % (most - head));
    return items.slice(0, head).concat(items.slice(oldest), items.slice(head, oldest));
  }
}

/** The report draws these whatever the bound. All ranks keep the same steps. */
const BALANCE_STEPS = 200;

/** At most `most` events. Each family has its own share, so that a flood of one leaves the others. */
export class EventLog {
  private readonly work: Ends<TraceEvent>;
  private readonly phases: Ends<TraceEvent>;
  private readonly user: Ends<TraceEvent>;
  private readonly balancing = new Ends<TraceEvent>(BALANCE_STEPS);

  constructor(most: number) {
    const tenth = Math.floor(most / 10);
    this.work = new Ends(most - 3 * tenth);
    this.phases = new Ends(tenth);
    this.user = new Ends(2 * tenth);
  }

  get dropped(): number {
    return this.families().reduce((sum, { dropped }) => sum + dropped, 0);
  }

  add(event: TraceEvent): void {
    const { type } = event;
    if (type === "slice" || type === "send") this.work.add(event);
    else if (type === "phase") this.phases.add(event);
    else (type === "balance" ? this.balancing : this.user).add(event);
  }

  /** Family after family, each in the order added. */
  events(): TraceEvent[] {
    return ([] as TraceEvent[]).concat(...this.families().map((family) => family.inOrder()));
  }

  private families(): Array<Ends<TraceEvent>> {
    return [this.phases, this.work, this.user, this.balancing];
  }
}
