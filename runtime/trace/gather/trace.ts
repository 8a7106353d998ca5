// A run's records, brought onto one clock: microseconds since the run was asked for.
import type { RankRecord, Send, Slice, TraceEvent } from "../record/record.js";

export interface RankTrace {
  readonly rank: number;
  /** Undefined for a rank that was never heard from. Its times are the rank's own. */
  readonly record: RankRecord | undefined;
  readonly toRunTime: (time: number) => number;
  /** The most that its clock may be off. */
  readonly clockError: number;
  /** Whether the record goes on to the rank's end. */
  readonly isComplete: boolean;
  /** In the run's time. */
  readonly events: readonly TraceEvent[];
  readonly dropped: number;
}

export interface Failure {
  readonly code: string;
  readonly message: string;
}

/** A batch whose sending and handling were both kept. */
export interface Link {
  /** Counts from 1. */
  readonly id: number;
  readonly send: Send;
  readonly to: number;
  readonly handling: Slice;
}

export interface Trace {
  readonly program: string;
  /** In ISO 8601, in UTC. */
  readonly startedAt: string;
  readonly micros: number;
  /** Whether the ranks took turns on one thread. */
  readonly isSimulated: boolean;
  readonly failure: Failure | undefined;
  readonly phaseFilter: string | undefined;
  readonly ranks: readonly RankTrace[];
}

/** By the send and by the slice that handles it. */
export type Links = ReadonlyMap<TraceEvent, Link>;

export function linksOf({ ranks }: Trace): Links {
  const sends = new Map<string, Send>();
  const links = new Map<TraceEvent, Link>();
  for (const { rank, events } of ranks) {
    for (const event of events) {
      if (event.type === "send") sends.set(`${rank} ${event.to} ${event.link}`, event);
    }
  }
  for (const { rank, events } of ranks) {
    for (const handling of events) {
      if (handling.type !== "slice" || !handling.cause) continue;
      const send = sends.get(`${handling.cause.from} ${rank} ${handling.cause.link}`);
      if (!send) continue;
      const link = { id: links.size / 2 + 1, send, to: rank, handling };
      links.set(send, link).set(handling, link);
    }
  }
  return links;
}

/** Within the clocks' error a frame may seem to be handled before it was sent, which viewers refuse. */
export const sentAt = (send: Send, link: Link | undefined): number =>
  link ? Math.min(send.at, link.handling.at - 1) : send.at;
