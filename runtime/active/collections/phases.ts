// The end of a phase: weigh the elements of all collections, let a balancer deal them out, make its
// moves if they pay, and anchor every element where it then is.
import { RunError } from "../../run-error.js";
import type { Balancer, PhaseOptions, PhaseReport } from "../api/collections.js";
import type { Host } from "../host.js";
import { misuse } from "../misuse.js";
import { centrally, type Placer, usersPlacer } from "./balancers/central.js";
import { gossip } from "./balancers/gossip.js";
import { greedy } from "./balancers/greedy.js";
import { loadOf, type Piece, TOLERANCE } from "./balancers/piece.js";
import { Replay } from "./balancers/replay.js";
import type { RankCollection } from "./collection.js";
import { Kind } from "./letter.js";
import { type PhaseTerms, termsOf, wordsFor } from "./phase-options.js";
import { Recorder } from "./recorder.js";
import { type Weighable, Weighing } from "./weighing.js";

/** What phases need of a collection, whatever its types. */
type Member = Weighable & Pick<RankCollection, "space" | "router" | "pause" | "resume">;

/** One rank's pieces before and after a deal. */
interface Hands {
  readonly own: readonly Piece[];
  readonly hand: readonly Piece[];
}

const costOf = (pieces: readonly Piece[]): number => pieces.reduce((sum, p) => sum + p.cost, 0);

export class Phases {
  /** Of the phase under way. */
  private number = 0;
  private readonly collections = new Map<string, Member>();
  private readonly recorders = new Map<string, Recorder>();
  private readonly replays = new Map<string, Replay>();

  constructor(private readonly host: Host) {}

  add(collection: Member): void {
    if (this.collections.has(collection.name)) {
      const message = `Two collections have the name "${collection.name}". Give each its own.`;
      throw this.host.comm.fail(misuse("BAD_ARGUMENT", message));
    }
    this.collections.set(collection.name, collection);
  }

  /** In words, a message that waits on this rank for its element to be inserted. */
  stranded(): string | undefined {
    for (const { router } of this.collections.values()) {
      const words = router.stranded();
      if (words) return words;
    }
    return undefined;
  }

  /** After a barrier, when no insertion is on its way. */
  expectDelivered(): void {
    const words = this.stranded();
    if (!words) return;
    const message =
      `A barrier found ${words}. Insert the element before the barrier, and erase one only ` +
      "when its messages have run.";
    throw this.host.comm.fail(new RunError("NO_SUCH_ELEMENT", message));
  }

  next(options: PhaseOptions): Promise<PhaseReport> {
    const terms = termsOf(options);
    // One that is created before this call has its turn may not exist on every rank yet.
    const members = [...this.collections.values()];
    return this.host.settled("nextPhase", () => this.finish(members, terms), wordsFor(terms));
  }

  private async finish(members: readonly Member[], terms: PhaseTerms): Promise<PhaseReport> {
    const { host, number: phase } = this;
    for (const member of members) member.pause();
    await host.barrier();

    const { rank, size } = host.comm;
    const weighing = host.dispatcher.exclusively(() => new Weighing(members, rank, terms));
    const recorded = terms.record ? weighing.all() : [];
    const [total, before, longest] = await this.tally(
      weighing.total,
      weighing.total,
      weighing.largest,
    );
    const meanLoad = total / size;
    const dealt = await this.deal(weighing, terms, Math.max(meanLoad, longest), before);
    const { own = [], hand = [] } = dealt ?? {};

    const guests = hand.filter((piece) => piece.rank !== rank);
    const kept = hand.filter((piece) => piece.rank === rank);
    const effort = costOf(guests) + costOf(own) - costOf(kept);
    const [moves, after, cost] = dealt
      ? await this.tally(guests.length, loadOf(hand), effort)
      : [0, before, 0];
    const pays = moves > 0 && (terms.force || (before - after) * terms.horizon > cost);
    if (pays) await this.fetch(guests);
    if (terms.record) await this.record(terms.record, recorded, pays ? guests : []);

    for (const { router } of members) router.announce();
    await host.barrier();
    for (const member of members) {
      member.router.reanchor();
      member.residents.forgetTimes();
      member.resume();
    }
    this.number++;
    if (terms.balancer !== "none") {
      const [now, left] = pays ? [loadOf(hand), own.length - kept.length] : [weighing.total, 0];
      const loads = { before: weighing.total, after: now };
      host.comm.trace?.balanced({ balancer: terms.strategy, ...loads, moved: left });
    }
    host.comm.trace?.nextPhase();
    const [heaviestAfter, moved] = pays ? [after, moves] : [before, 0];
    return {
      phase,
      meanLoad,
      heaviestBefore: before,
      heaviestAfter,
      moved,
      declined: moves - moved,
    };
  }

  /** Over all ranks: the sum of the first, and the greatest of each other. */
  private tally(...figures: number[]): Promise<number[]> {
    return this.host
      .step("nextPhase")
      .across(figures, (left, right) =>
        left.map((figure, at) => (at === 0 ? figure + right[at] : Math.max(figure, right[at]))),
      );
  }

  /**
   * Nothing if every rank knows that no element is to move. No rank's load can be brought below `goal`.
   */
  private async deal(
    weighing: Weighing,
    { balancer }: PhaseTerms,
    goal: number,
    heaviest: number,
  ): Promise<Hands | undefined> {
    const isOurs = typeof balancer === "string";
    if (balancer === "none" || (isOurs && heaviest <= goal * TOLERANCE)) return undefined;
    const { host, number } = this;
    const own = isOurs ? weighing.lumped() : weighing.all();
    const dealing =
      balancer === "gossip"
        ? gossip(host, own, goal, number)
        : centrally(host, own, this.placerOf(balancer, goal));
    return { own, hand: await dealing };
  }

  private placerOf(balancer: Exclude<Balancer, "none" | "gossip">, goal: number): Placer {
    const { host, number, replays } = this;
    const { size } = host.comm;
    if (balancer === "greedy") return (pieces) => greedy(pieces, size, goal);
    if (typeof balancer === "function") return usersPlacer(host, balancer, number);
    const path = balancer.replay;
    return (pieces) => {
      if (!replays.has(path)) replays.set(path, new Replay(path, size));
      return replays.get(path)!.placerFor(number)(pieces);
    };
  }

  private fetch(guests: readonly Piece[]): Promise<void> {
    for (const { collection, index } of guests) {
      const { router, space } = this.collections.get(collection)!;
      router.send(space.keyOf(index, collection), Kind.Migrate, undefined, [this.host.comm.rank]);
    }
    return this.host.barrier();
  }

  private async record(folder: string, own: Piece[], arrived: readonly Piece[]): Promise<void> {
    const { host, recorders } = this;
    const { rank, size } = host.comm;
    const here = arrived.map(({ collection, index }) => ({ collection, index, to: rank }));
    const moves = await host.step("record").up(here, (left, right) => left.concat(right));
    if (!recorders.has(folder)) recorders.set(folder, new Recorder(folder, rank, size));
    recorders.get(folder)!.add(this.number, own, moves);
  }
}
