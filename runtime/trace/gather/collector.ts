// Rank 0's end: it keeps what each rank has sent, within the same bound as the rank itself.
import { EventLog } from "../record/event-log.js";
import type { RankRecord, Shipment, TraceEvent } from "../record/record.js";
import { monotonicMicros } from "../record/timeline.js";
import { alignment, type ClockFit } from "./clock.js";
import type { Occasion } from "./tap.js";
import type { RankTrace } from "./trace.js";

interface Account {
  readonly log: EventLog;
  record?: RankRecord;
  clock?: ClockFit;
  dropped: number;
  /** Of the latest shipment. */
  occasion: Occasion;
}

function moved(event: TraceEvent, toRunTime: (time: number) => number): TraceEvent {
  const at = toRunTime(event.at);
  // Nearly all are of these two types, and a spread takes several times as long.
  if (event.type === "slice") {
    const { type, end, activity, cause } = event;
    return { type, at, end: toRunTime(end), activity, cause };
  }
  if (event.type === "send") {
    const { type, to, link, frames, bytes, purpose } = event;
    return { type, at, to, link, frames, bytes, purpose };
  }
  return "end" in event ? { ...event, at, end: toRunTime(event.end) } : { ...event, at };
}

/** For a rank that stopped before any round trip: its record is taken to have arrived at once. */
function fromArrival({ origin, until }: RankRecord): ClockFit {
  const at = origin + until;
  const reading = { at, offset: at - monotonicMicros(), error: 0 };
  return { early: reading, late: reading };
}

export class Collector {
  private readonly accounts: Account[];

  constructor(ranks: number, maxEvents: number) {
    this.accounts = Array.from({ length: ranks }, () => ({
      log: new EventLog(maxEvents),
      dropped: 0,
      occasion: "routine",
    }));
  }

  /** The ranks other than 0 whose latest shipment was on none of these occasions. */
  missing(...occasions: Occasion[]): number[] {
    return this.accounts.flatMap(({ occasion }, rank) =>
      rank === 0 || occasions.includes(occasion) ? [] : [rank],
    );
  }

  /** Gives the ranks that have more to send, whose earlier answers no longer count. */
  reopen(): number[] {
    const ranks = this.missing("last");
    for (const rank of ranks) this.accounts[rank].occasion = "routine";
    return ranks;
  }

  take(rank: number, shipment: Shipment, clock: ClockFit | undefined, occasion: Occasion): void {
    const account = this.accounts[rank];
    for (const event of shipment.events) account.log.add(event);
    account.record = shipment.record;
    account.clock = clock ?? fromArrival(shipment.record);
    account.dropped += shipment.dropped;
    account.occasion = occasion;
  }

  /** `started` is on rank 0's clock. */
  ranks(started: number): RankTrace[] {
    return this.accounts.map(({ log, record, clock, dropped, occasion }, rank) => {
      const aligned = clock && alignment(clock);
      const toRunTime = (time: number): number =>
        Math.max(0, Math.round(aligned!(record!.origin + time) - started));
      const events = log.events().concat(record?.openPhases ?? []);
      return {
        rank,
        record,
        toRunTime,
        clockError: clock?.late.error ?? 0,
        isComplete: occasion !== "routine",
        events: events.map((event) => moved(event, toRunTime)),
        dropped: dropped + log.dropped,
      };
    });
  }
}
