// Finds the end of an epoch by a tree of acknowledgements (Dijkstra and Scholten). The first run of
// an epoch's messages to reach a rank makes its sender that rank's parent, and is acknowledged only
// when all that the rank has sent in the epoch has been. So the root is the last to settle, and
// ranks that the epoch never reaches do nothing for it.
import type { Channel, Comm } from "../../comm/comm.js";
import type { Wire } from "../../wire/wire.js";

/** One rank's part in an epoch. */
export interface Epoch {
  /** The same on every rank. */
  readonly key: number;
  /** Unacknowledged runs of messages, plus the code and inner epochs that may send more. */
  deficit: number;
  readonly settle: () => void;
}

/** The epochs that one rank has a part in. */
export class Epochs {
  private readonly open = new Map<number, Epoch>();
  /** By rank: the key of each run that is to be acknowledged. */
  private readonly owed = new Map<number, number[]>();
  private readonly channel: Channel;
  private started = 0;

  /** Collective. */
  constructor(
    private readonly comm: Comm,
    private readonly wire: Wire,
  ) {
    this.channel = comm.open(() => {}, {
      onSignal: (parcel) => {
        const [keys] = wire.open(parcel);
        for (let at = 0; at < keys.length; at++) this.release(this.open.get(keys[at] as number)!);
      },
    });
  }

  /** An epoch with its root here, held open until it is released. */
  start(onEnd: () => void): Epoch {
    return this.add(this.started++ * this.comm.size + this.comm.rank, onEnd);
  }

  /** For a run of messages that has arrived. Holds the epoch open until it is released. */
  join(key: number, from: number): Epoch {
    const epoch = this.open.get(key);
    if (!epoch) return this.add(key, () => this.acknowledge(key, from));
    epoch.deficit++;
    this.acknowledge(key, from);
    return epoch;
  }

  release(epoch: Epoch): void {
    if (--epoch.deficit > 0) return;
    this.open.delete(epoch.key);
    epoch.settle();
  }

  flush(): void {
    if (this.owed.size === 0) return;
    for (const [to, keys] of this.owed) this.channel.signal(to, this.wire.seal([keys]));
    this.owed.clear();
  }

  close(): void {
    this.channel.close();
  }

  private add(key: number, settle: () => void): Epoch {
    const epoch = { key, deficit: 1, settle };
    this.open.set(key, epoch);
    return epoch;
  }

  private acknowledge(key: number, to: number): void {
    if (!this.owed.get(to)?.push(key)) this.owed.set(to, [key]);
    this.comm.pollSoon();
  }
}
