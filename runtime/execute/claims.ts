// Rank 0 hands out the splits of a source in order, to whichever rank is free.
import type { Channel, Comm } from "../comm/comm.js";
import { Queue } from "../queue.js";
import type { Parcel } from "../wire/wire.js";

/** What rank 0 knows of a source. */
export interface Supply {
  /** Undefined while it is not known. */
  readonly count: number | undefined;
  /** Where nodes have splits of their own: how many each has, in turn. */
  readonly byNode?: readonly number[];
  /** What a rank needs to read split `index`, or undefined past the end. Asked in order. */
  ticket(index: number): Parcel | undefined;
}

const enum Ask {
  Next = -1,
  /** No later split can matter to any rank. */
  Stop = -2,
}
const NO_MORE = -1;

/** Consecutive splits, and the ranks that can read them. */
interface Pool {
  next: number;
  end: number;
  /** How many of those have not asked yet. */
  starting: number;
}

export class Claims {
  /** On rank 0: how many splits have been handed out. */
  handedOut = 0;
  private readonly requests: Channel;
  private readonly replies: Channel;
  private readonly answers = new Queue<{ index: number; ticket: Parcel }>();
  private readonly served = new Set<number>();
  private pools: Pool[] | undefined;

  /** Collective. `supply` is called on rank 0 only. */
  constructor(
    private readonly comm: Comm,
    supply: () => Supply,
  ) {
    const source = comm.rank === 0 ? supply() : undefined;
    this.requests = comm.open((_, ask, from) => this.answer(source!, ask, from));
    this.replies = comm.open((ticket, index) => this.answers.push({ index, ticket }));
  }

  async next(): Promise<{ index: number; ticket: Parcel } | undefined> {
    this.requests.send(0, this.comm.wire.seal([]), Ask.Next);
    await this.comm.until(() => this.answers.length > 0, "input");
    const answer = this.answers.shift()!;
    return answer.index === NO_MORE ? undefined : answer;
  }

  stop(): void {
    this.requests.send(0, this.comm.wire.seal([]), Ask.Stop);
  }

  /** After the phase's barrier. */
  close(): void {
    this.requests.close();
    this.replies.close();
  }

  private answer(supply: Supply, ask: Ask, from: number): void {
    const pools = (this.pools ??= this.poolsOf(supply));
    const own = supply.byNode ? this.comm.transport.layout!.nodeOf[from] : 0;
    if (ask === Ask.Stop) return pools.slice(own).forEach((pool) => (pool.end = 0));
    const pool = pools[own];
    // One split is kept for each rank that is still starting, so that every rank takes part.
    const kept = this.served.has(from) ? pool.starting : 0;
    const ticket = pool.next + kept < pool.end ? supply.ticket(pool.next) : undefined;
    if (!this.served.has(from)) pool.starting--;
    this.served.add(from);
    if (ticket) this.handedOut++;
    this.replies.send(from, ticket ?? this.comm.wire.seal([]), ticket ? pool.next++ : NO_MORE);
  }

  private poolsOf({ count = Infinity, byNode }: Supply): Pool[] {
    if (!byNode) return [{ next: 0, end: count, starting: this.comm.size }];
    const { nodes } = this.comm.transport.layout!;
    let end = 0;
    return byNode.map((splits, node) => ({
      next: end,
      end: (end += splits),
      starting: nodes[node].length,
    }));
  }
}
