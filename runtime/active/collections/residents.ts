// The elements that are on one rank. An element's anchor numbers its letters, and sends each to the
// rank where the element will be when that number's turn comes. So a letter may have to wait here
// for its element, but it never has to follow it.
import type { Index } from "../api/collections.js";
import type { Host } from "../host.js";
import { finished } from "../misuse.js";
import type { Port } from "../roster.js";
import { boxedIfNeeded, unboxed } from "./box.js";
import { Kind, type Letter, type OpenPort, postponed, roles } from "./letter.js";
import { type Key, showIndex, type Space } from "./space.js";

/** One element, where it is. */
export interface Resident {
  /** Never used again, even for a later element with the same index. */
  readonly id: number;
  readonly key: Key;
  readonly index: Index;
  state: unknown;
  /** The number of the next letter. */
  turn: number;
  /** Spent in this phase, on any rank. */
  milliseconds: number;
}

/** Stands in for the clock where a run has to repeat exactly. */
const UNTIMED_MS = 1;
const NO_VALUES: readonly unknown[] = [];

export class Residents {
  readonly byId = new Map<number, Resident>();
  /** By id, and then by turn. */
  private readonly early = new Map<number, Map<number, () => void>>();
  private readonly letters: readonly Port[];
  private readonly arrivals: Port;
  private readonly isTimed: boolean;
  private made = 0;

  constructor(
    private readonly host: Host,
    private readonly name: string,
    private readonly space: Space,
    open: OpenPort,
  ) {
    this.isTimed = !host.terms.context.untimed;
    this.letters = roles.map((role, kind) =>
      open(role, (reader, code, arity) => {
        const id = reader.value<number>();
        const turn = reader.value<number>();
        const origin = reader.value<number>();
        this.receive(id, turn, { kind, origin, code, values: reader.values(arity - 3) });
      }),
    );
    this.arrivals = open(`a move of an element of ${name}`, (reader) => {
      const id = reader.value<number>();
      const key = reader.value<Key>();
      const turn = reader.value<number>();
      const milliseconds = reader.value<number>();
      const state = unboxed(reader.value());
      this.catchUp(this.admit(id, key, state, turn, milliseconds));
    });
  }

  create(key: Key, state: unknown): Resident {
    const { rank, size } = this.host.comm;
    return this.admit(this.made++ * size + rank, key, state, 0, 0);
  }

  forgetTimes(): void {
    for (const resident of this.byId.values()) resident.milliseconds = 0;
  }

  /** For the anchor. */
  deliver(to: number, id: number, turn: number, letter: Letter): void {
    const { post, comm } = this.host;
    const { kind, origin, code, values } = letter;
    // Posting a broadcast gives each element a copy of its own.
    if (to === comm.rank && kind !== Kind.Broadcast) return this.receive(id, turn, letter);
    post.send(to, this.letters[kind], code, [id, turn, origin, ...values]);
  }

  /** Runs users' `code` on an element's account. */
  run(resident: Resident, role: string, code: unknown, values: readonly unknown[]): unknown {
    const started = this.isTimed ? performance.now() : 0;
    const result = this.read(resident, role, code, values);
    resident.milliseconds += this.isTimed ? performance.now() - started : UNTIMED_MS;
    return result;
  }

  /** No element may come or go meanwhile. */
  runAll(role: string, code: unknown): void {
    for (const resident of this.byId.values()) this.run(resident, role, code, NO_VALUES);
  }

  /** As `run`, at no charge. */
  read(
    { state, index }: Resident,
    role: string,
    code: unknown,
    values: readonly unknown[],
  ): unknown {
    try {
      return finished((code as (...args: unknown[]) => unknown)(state, index, ...values));
    } catch (error) {
      throw this.host.fail(error, `${role} (element ${showIndex(index)} of ${this.name})`, code);
    }
  }

  private admit(
    id: number,
    key: Key,
    state: unknown,
    turn: number,
    milliseconds: number,
  ): Resident {
    const resident = { id, key, index: this.space.indexOf(key), state, turn, milliseconds };
    this.byId.set(id, resident);
    return resident;
  }

  private receive(id: number, turn: number, letter: Letter): void {
    const { byId, early } = this;
    const resident = byId.get(id);
    if (resident?.turn === turn) {
      this.handle(resident, letter);
      if (early.size > 0) this.catchUp(resident);
      return;
    }
    if (!early.has(id)) early.set(id, new Map());
    const handle = postponed(this.host, () => this.handle(byId.get(id)!, letter));
    early.get(id)!.set(turn, handle);
  }

  private catchUp(resident: Resident): void {
    const waiting = this.early.get(resident.id);
    if (!waiting) return;
    for (let handle; (handle = waiting.get(resident.turn));) {
      waiting.delete(resident.turn);
      handle();
    }
    if (waiting.size === 0) this.early.delete(resident.id);
  }

  private handle(resident: Resident, { kind, origin, code, values }: Letter): void {
    resident.turn++;
    if (kind === Kind.Visit || kind === Kind.Broadcast) {
      const state = this.run(resident, roles[kind], code, values);
      if (state !== undefined) resident.state = state;
    } else if (kind === Kind.Call) {
      const answer = this.run(resident, roles[kind], code, values.slice(1));
      this.host.calls.answer(origin, values[0] as number, answer);
    } else {
      const { id, key, turn, milliseconds, state } = resident;
      this.byId.delete(id);
      if (kind === Kind.Erase) return;
      const luggage = [id, key, turn, milliseconds, boxedIfNeeded(state)];
      this.host.post.send(values[0] as number, this.arrivals, undefined, luggage);
    }
  }
}
