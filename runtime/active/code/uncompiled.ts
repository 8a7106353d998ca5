// Code that the compiler has not seen runs only where all ranks share a thread, so a function can
// be passed as it is. It then closes over its sender's variables. For a container or `comm` that
// is put right by a proxy that finds the running rank's; for data it is checked not to matter.
import { AsyncLocalStorage } from "node:async_hooks";
import { localClasses } from "../../wire/local-classes.js";
import { misuse } from "../misuse.js";
import type { Code, Roster, Shared } from "../roster.js";
import { watchCaptures } from "./capture-watch.js";

/** Watching costs about a millisecond, so after this many a handler's messages are sampled. */
const ALWAYS_WATCHED = 48;
const SAMPLE_GROWTH = 1.25;

const byRun = new WeakMap<object, Uncompiled[]>();

/** What the ranks of one uncompiled body share. */
export class Uncompiled {
  readonly classes = localClasses();
  private readonly running = new AsyncLocalStorage<Roster>();
  private readonly lent = new Map<number, object>();
  private tickets = 0;
  private readonly counts = new Map<string, { sent: number; nextWatched: number }>();
  private readonly owners = new WeakMap<object, Roster>();
  private ranksLeft: number;

  private constructor(private readonly size: number) {
    this.ranksLeft = size;
  }

  /** `run` is any object that the ranks of this run, and no others, have. */
  static of(run: object, stage: number, size: number): Uncompiled {
    if (!byRun.has(run)) byRun.set(run, []);
    return (byRun.get(run)![stage] ??= new Uncompiled(size));
  }

  /** Runs `work`, and all that it awaits, as the rank that has `roster`. */
  as<T>(roster: Roster, work: () => T): T {
    return this.size === 1 || this.ranksLeft === 0 ? work() : this.running.run(roster, work);
  }

  faceOf<T extends Shared>(object: T): T {
    if (this.size === 1) return object;
    const here = (): object => this.running.getStore()?.objects[object.id] ?? object;
    return new Proxy(object, {
      get(_, name) {
        const value: unknown = Reflect.get(here(), name);
        if (typeof value !== "function" || Object.hasOwn(object, name)) return value;
        return (...args: unknown[]) => Reflect.apply(value, here(), args) as unknown;
      },
      set: (_, name, value) => Reflect.set(here(), name, value),
    });
  }

  /** Refuses an object from outside the body, which compiled ranks would each have a copy of. */
  claim(caller: string, value: object, roster: Roster): void {
    if ((this.owners.get(value) ?? roster) === roster) return void this.owners.set(value, roster);
    throw misuse(
      "NOT_COMPILED",
      `${caller} was given the same object on two ranks, and uncompiled ranks would share it. ` +
        "Make it inside the spmd body.",
    );
  }

  /** A ticket that one receiver can exchange for the function. */
  lend(code: object): number {
    const text = Function.prototype.toString.call(code);
    if (!this.counts.has(text)) this.counts.set(text, { sent: 0, nextWatched: 0 });
    const count = this.counts.get(text)!;
    const isWatched = ++count.sent >= count.nextWatched && !text.startsWith("class");
    if (isWatched && count.sent >= ALWAYS_WATCHED) count.nextWatched = count.sent * SAMPLE_GROWTH;
    this.lent.set(this.tickets, isWatched ? watchCaptures(code as Code) : code);
    return this.tickets++;
  }

  take(ticket: number): object {
    const code = this.lent.get(ticket)!;
    this.lent.delete(ticket);
    return code;
  }

  /** Every promise in the process is slower while the storage is in use. */
  leave(): void {
    if (--this.ranksLeft === 0) this.running.disable();
  }
}
