// The recorder's place between a comm and its transport. Its own messages pass below the comm, so
// they are outside the count and the budget, and still travel once the run has failed.
import type { Comm } from "../../comm/comm.js";
import { decodeFrame, encodeFrame, Kind, kindOf } from "../../comm/frame.js";
import { Queue } from "../../queue.js";
import { HEADER_BYTES } from "../../wire/header.js";
import type { RankRecorder } from "../record/rank-recorder.js";
import type { Shipment } from "../record/record.js";
import type { ClockFit } from "./clock.js";

export type Occasion = "routine" | "asked" | "last";

export type Message =
  | { readonly say: "ping"; readonly asked: number }
  | { readonly say: "pong"; readonly asked: number; readonly answered: number }
  /** Send what you have now. With `isLast`, the run is over. */
  | { readonly say: "ask"; readonly isLast: boolean }
  | {
      readonly say: "record";
      readonly shipment: Shipment;
      readonly clock: ClockFit | undefined;
      readonly occasion: Occasion;
    };

export interface Listener {
  hear(from: number, message: Message): void;
  /** Called every few hundredths of a second while the rank is at work. */
  tick?(now: number): void;
}

/** No comm opens it, so a rank that does not record yet drops what comes on it. */
const CHANNEL = -1;
const TICK_MS = 20;

export function tell({ transport, rank }: Comm, to: number, message: Message): void {
  const text = JSON.stringify(message);
  const parcel = new Uint8Array(HEADER_BYTES + Buffer.byteLength(text));
  Buffer.from(parcel.buffer).write(text, HEADER_BYTES);
  const head = { kind: Kind.Signal, from: rank, channel: CHANNEL, epoch: 0, tag: 0 };
  // Urgent, so that it depends on no third rank and takes as long in both directions.
  transport.send(to, encodeFrame({ ...head, parcel, joinsBatch: false }), true);
}

/**
 * Gives a function that listens without polling the comm, which gets its own frames later.
 * A transport serves one run, so nothing has to be put back.
 */
export function tap(comm: Comm, { timeline, memory }: RankRecorder, to: Listener): () => void {
  const { transport } = comm;
  const receive = transport.receive.bind(transport);
  const block = transport.block.bind(transport);
  const turn = transport.turn.bind(transport);
  const held = new Queue<Uint8Array>();
  let due = 0;

  function isOurs(bytes: Uint8Array): boolean {
    if (kindOf(bytes) !== Kind.Signal) return false;
    const { channel, from } = decodeFrame(bytes);
    if (channel !== CHANNEL) return false;
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    to.hear(from, JSON.parse(text.toString("utf8", HEADER_BYTES)) as Message);
    return true;
  }

  function tick(): void {
    if (performance.now() < due) return;
    due = performance.now() + TICK_MS;
    memory.sampleIfDue(timeline.now());
    to.tick?.(timeline.now());
  }

  transport.receive = () => {
    // A rank that goes from batch to batch is awake, and ticks when it takes its turn.
    const isBetweenBatches = timeline.rallyEnd > 0 && !comm.urgent;
    if (!isBetweenBatches) timeline.wake();
    if (held.length > 0) return held.shift();
    for (let bytes; (bytes = receive());) if (!isOurs(bytes)) return bytes;
    if (!isBetweenBatches) tick();
    return undefined;
  };
  transport.block = () => {
    timeline.enter(timeline.idle("room"));
    try {
      return block();
    } finally {
      timeline.leave();
    }
  };
  transport.turn = () => {
    const pause = turn();
    if (!pause) return undefined;
    tick();
    timeline.waiting("turn", pause);
    return pause;
  };
  return () => {
    for (let bytes; (bytes = receive());) if (!isOurs(bytes)) held.push(bytes);
  };
}
