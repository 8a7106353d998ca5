// What a rank's two threads share: its own, and the one that watches the links to other nodes.

const enum Word {
  Lock,
  Stage,
  /** The watcher's messages that were sent, less those received. */
  Balance,
  /** On rank 0: two ranks that cannot reach each other, each plus 1. */
  Asker,
  Silent,
  /** From here, by rank: whether this one has sent to it. */
  Peers,
}

export const enum Stage {
  Running,
  /** Nothing more may be sent, and what is under way is still received. */
  Draining,
  /** MPI may not be called. */
  Finished,
}

export class Board {
  constructor(readonly words: Int32Array) {}

  static make(size: number): Board {
    return new Board(new Int32Array(new SharedArrayBuffer(4 * (Word.Peers + size))));
  }

  /** `MPI_THREAD_SERIALIZED` allows any thread to call MPI, but one at a time. */
  lock(patienceMs = Infinity): boolean {
    const { words } = this;
    while (Atomics.compareExchange(words, Word.Lock, 0, 1) !== 0) {
      if (Atomics.wait(words, Word.Lock, 1, patienceMs) === "timed-out") return false;
    }
    return true;
  }

  unlock(): void {
    Atomics.store(this.words, Word.Lock, 0);
    Atomics.notify(this.words, Word.Lock);
  }

  get stage(): Stage {
    return Atomics.load(this.words, Word.Stage);
  }

  /** Once it returns, the watcher acts on the new stage. */
  enter(stage: Stage): void {
    this.lock();
    Atomics.store(this.words, Word.Stage, stage);
    this.unlock();
  }

  get balance(): number {
    return Atomics.load(this.words, Word.Balance);
  }

  count(messages: 1 | -1): void {
    Atomics.add(this.words, Word.Balance, messages);
  }

  notePeer(rank: number): void {
    this.words[Word.Peers + rank] = 1;
  }

  isPeer(rank: number): boolean {
    return this.words[Word.Peers + rank] === 1;
  }

  get cut(): readonly [asker: number, silent: number] | undefined {
    const silent = Atomics.load(this.words, Word.Silent);
    return silent === 0 ? undefined : [this.words[Word.Asker] - 1, silent - 1];
  }

  noteCut(asker: number, silent: number): void {
    this.words[Word.Asker] = asker + 1;
    Atomics.store(this.words, Word.Silent, silent + 1);
  }
}
