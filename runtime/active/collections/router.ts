// How a letter finds its element. Every index has an anchor: the rank where its element was when
// the phase began, or else its home. All letters pass through the anchor, and so do the requests to
// move, so it always knows where the element will be.
//
// The home knows the anchor, and so do the ranks that wrote to the element in the phase before.
// Others go through the home. No route changes during a phase, which is what keeps letters in order.
import { RunError } from "../../run-error.js";
import type { Host } from "../host.js";
import type { Code, Port } from "../roster.js";
import { unboxed } from "./box.js";
import { Kind, type Letter, type OpenPort, postponed, roles } from "./letter.js";
import type { Resident, Residents } from "./residents.js";
import { type Key, showIndex, type Space } from "./space.js";

/** What an anchor knows of an element. */
interface Tether {
  readonly id: number;
  readonly key: Key;
  /** Where the element will be for the next letter, and that letter's number. */
  rank: number;
  turn: number;
  /** The other ranks that have written to it in this phase. */
  writers: Set<number> | undefined;
}

export class Router {
  /** The anchors that this rank knows of, where they are not the home. */
  private routes = new Map<Key, number>();
  private nextRoutes = new Map<Key, number>();
  private readonly tethers = new Map<Key, Tether>();
  /** Letters for elements that have yet to be inserted. */
  private readonly unclaimed = new Map<Key, Array<{ letter: Letter; retry: () => void }>>();
  private readonly letters: readonly Port[];
  private readonly questions: Port;
  private readonly sweeps: Port;
  private readonly notices: Port;
  private readonly rank: number;

  constructor(
    private readonly host: Host,
    private readonly name: string,
    private readonly space: Space,
    private readonly residents: Residents,
    open: OpenPort,
  ) {
    this.rank = host.comm.rank;
    this.letters = roles.map((role, kind) =>
      open(role, (reader, code, arity) => {
        const key = reader.value<Key>();
        const origin = reader.value<number>();
        this.receive(key, { kind, origin, code, values: reader.values(arity - 2) });
      }),
    );
    this.questions = open("call", (reader, code, arity) => {
      const [ticket, key, ...args] = reader.values(arity);
      const values = [ticket, ...args];
      this.receive(key as Key, { kind: Kind.Call, origin: reader.from, code, values });
    });
    this.sweeps = open("asyncBroadcast", (reader, code, arity) => {
      const served = new Set(reader.value<Key[]>());
      const values = reader.values(arity - 1);
      this.sweep(served, { kind: Kind.Broadcast, origin: reader.from, code, values });
    });
    this.notices = open("nextPhase", (reader) => {
      this.nextRoutes.set(reader.value(), reader.value());
    });
  }

  send(key: Key, kind: Kind, code: Code | undefined, values: readonly unknown[]): void {
    this.post(this.firstStop(key), key, { kind, origin: this.rank, code, values });
  }

  call<A>(key: Key, code: Code, args: readonly unknown[]): Promise<A> {
    return this.host.calls.ask(this.firstStop(key), this.questions, code, [key, ...args]);
  }

  /** Reaches each element by the route that this rank's other letters to it take. */
  broadcast(code: Code, args: readonly unknown[]): void {
    const { post, comm } = this.host;
    const served = Array.from({ length: comm.size }, (): Key[] => []);
    post.together(() => {
      for (const key of this.routes.keys()) {
        served[this.space.homeOf(key)].push(key);
        this.send(key, Kind.Broadcast, code, args);
      }
      served.forEach((keys, home) => post.send(home, this.sweeps, code, [keys, ...args]));
    });
  }

  /** Makes this rank the anchor of an element that is here. */
  anchor({ id, key, turn }: Resident): void {
    this.tethers.set(key, { id, key, rank: this.rank, turn, writers: undefined });
  }

  /** With no letter in flight: tells the ranks that should know where each element now is. */
  announce(): void {
    const { routes } = this;
    for (const tether of this.tethers.values()) {
      if (tether.rank !== this.rank || routes.has(tether.key)) this.announceOne(tether);
    }
  }

  /** Once every announcement has arrived: anchors each element where it is. */
  reanchor(): void {
    const { tethers, residents } = this;
    this.routes = this.nextRoutes;
    this.nextRoutes = new Map();
    for (const tether of tethers.values()) {
      if (tether.rank === this.rank) tether.writers = undefined;
      else tethers.delete(tether.key);
    }
    if (tethers.size === residents.byId.size) return;
    for (const resident of residents.byId.values()) {
      if (!tethers.has(resident.key)) this.anchor(resident);
    }
  }

  /** With no letter in flight, and no element left on any rank. */
  clear(): void {
    this.routes.clear();
    this.tethers.clear();
  }

  /** In words, a letter that waits here for an element to be inserted. */
  stranded(): string | undefined {
    for (const [key, [{ letter }]] of this.unclaimed) {
      const element = `element ${showIndex(this.space.indexOf(key))} of ${this.name}`;
      return `rank ${letter.origin}'s ${roles[letter.kind]} for ${element}, which does not exist`;
    }
    return undefined;
  }

  private announceOne({ key, rank, writers }: Tether): void {
    const home = this.space.homeOf(key);
    if (rank === home) return;
    this.nextRoutes.set(key, rank);
    for (const to of (writers ?? new Set<number>()).add(home).add(rank)) {
      if (to !== this.rank) this.host.post.send(to, this.notices, undefined, [key, rank]);
    }
  }

  private firstStop(key: Key): number {
    return this.routes.get(key) ?? this.space.homeOf(key);
  }

  private post(to: number, key: Key, { kind, origin, code, values }: Letter): void {
    const { post } = this.host;
    const box = post.begin(to, this.letters[kind], code, 2 + values.length);
    box.write(key);
    box.write(origin);
    box.writeAll(values);
    post.end();
  }

  private receive(key: Key, letter: Letter): void {
    const tether = this.tethers.get(key);
    if (tether) return this.pass(key, tether, letter);
    const anchor = this.routes.get(key) ?? this.expectHome(key, letter.origin);
    if (anchor !== this.rank) return this.post(anchor, key, letter);
    if (letter.kind === Kind.Broadcast || letter.kind === Kind.Erase) return;
    const waiting = this.unclaimed.get(key) ?? [];
    if (letter.kind === Kind.Insert) {
      this.anchor(this.residents.create(key, unboxed(letter.values[0])));
      this.unclaimed.delete(key);
      for (const { retry } of waiting) retry();
    } else {
      waiting.push({ letter, retry: postponed(this.host, () => this.receive(key, letter)) });
      this.unclaimed.set(key, waiting);
    }
  }

  private pass(key: Key, tether: Tether, letter: Letter): void {
    const { kind, origin, values } = letter;
    const { id, rank } = tether;
    if (kind === Kind.Insert) return;
    if (kind === Kind.Erase) this.tethers.delete(key);
    else if (kind === Kind.Migrate) {
      if (values[0] === rank) return;
      tether.rank = values[0] as number;
    } else if (kind !== Kind.Broadcast && origin !== this.rank) {
      (tether.writers ??= new Set()).add(origin);
    }
    this.residents.deliver(rank, id, tether.turn++, letter);
  }

  /** Passes a broadcast to the elements whose home this is, but for those that have it already. */
  private sweep(served: ReadonlySet<Key>, letter: Letter): void {
    const { routes } = this;
    for (const [key, tether] of this.tethers) {
      if (!routes.has(key)) this.pass(key, tether, letter);
    }
    for (const [key, anchor] of routes) {
      if (!served.has(key) && this.space.homeOf(key) === this.rank) this.post(anchor, key, letter);
    }
  }

  private expectHome(key: Key, origin: number): number {
    const home = this.space.homeOf(key);
    if (home === this.rank) return home;
    throw new RunError(
      "CONTAINER_MISMATCH",
      `The mapping of ${this.name} puts index ${showIndex(this.space.indexOf(key))} on rank ` +
        `${this.rank} at rank ${origin}, but on rank ${home} at rank ${this.rank}. It must depend ` +
        "only on the index and the number of ranks.",
    );
  }
}
