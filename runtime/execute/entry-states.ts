import type { Channel, Comm } from "../comm/comm.js";
import type { Split } from "../io/input.js";

/**
 * Whether a split starts inside quotes depends on all that comes before it. The rank that claims a
 * split surveys it first, which says how it turns each starting state into an ending one. Rank 0
 * chains the surveys and tells each reader its state, so that no row is ever read on a guess.
 */
export class EntryStates {
  private readonly surveys: Channel;
  private readonly answers: Channel;
  private answer: number | undefined;
  private readonly pending = new Map<number, { from: number; exits: ArrayLike<number> }>();
  /** On rank 0: the states of splits that have not been told. Each file has a chain of its own. */
  private readonly known = new Map<number, number>();

  /** Collective. */
  constructor(
    private readonly comm: Comm,
    private readonly splits: readonly Split[],
  ) {
    this.surveys = comm.open((parcel, index, from) => {
      this.pending.set(index, { from, exits: comm.wire.open(parcel)[0] as ArrayLike<number> });
      this.advance(index);
    });
    this.answers = comm.open((_, state) => (this.answer = state));
  }

  async of(index: number, survey: () => readonly number[]): Promise<number> {
    if (!this.isChained(index)) return 0;
    const exits = this.splits[index + 1]?.continues ? [...survey()] : [];
    this.answer = undefined;
    this.surveys.send(0, this.comm.wire.seal([exits]), index);
    if (!this.splits[index].continues) return 0;
    await this.comm.until(() => this.answer !== undefined, "input");
    return this.answer!;
  }

  close(): void {
    this.surveys.close();
    this.answers.close();
  }

  private isChained(index: number): boolean {
    return this.splits[index].continues || this.splits[index + 1]?.continues === true;
  }

  private advance(index: number): void {
    for (let report; (report = this.pending.get(index)); index++) {
      const { continues } = this.splits[index];
      const state = continues ? this.known.get(index) : 0;
      if (state === undefined) return;
      this.pending.delete(index);
      this.known.delete(index);
      if (continues) this.answers.send(report.from, this.comm.wire.seal([]), state);
      if (this.splits[index + 1]?.continues) this.known.set(index + 1, report.exits[state]);
    }
  }
}
