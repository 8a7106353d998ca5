// The sending side of one rank. Messages gather in an outbox for each receiver and priority, and
// all leave together when they are enough or the rank stops to wait.
import type { Comm } from "../../comm/comm.js";
import type { Courier } from "../../comm/courier.js";
import type { Wire } from "../../wire/wire.js";
import type { Codec } from "../code/codec.js";
import { misuse } from "../misuse.js";
import type { Port } from "../roster.js";
import type { Epoch } from "./epochs.js";
import { frameTag } from "./format.js";
import { Outbox, type Setting } from "./outbox.js";

/** Updates that a container holds back in order to combine them. */
export interface Cache {
  /** Sends them all, with `append`. */
  drain(): void;
}

/** A frame this large has paid for its overhead and still fits in the processor's cache. */
const FRAME_BYTES = 128 * 1024;
const SPARE_BOXES = 16;

/** Turns one rank's sends into frames. */
export class Post {
  /** The estimated size of what is in the outboxes. */
  bytes = 0;
  sent = 0;
  setting: Setting = { epoch: undefined, priority: 0, generation: 0 };
  /** Above 0 while a send must not stop to run handlers. */
  uninterrupted = 0;
  closed = false;
  private readonly limit: number;
  /** By receiver, for the priority in force. */
  private boxes: Array<Outbox | undefined> = [];
  private readonly boxesByPriority = new Map([[0, this.boxes]]);
  private readonly used: Outbox[] = [];
  private readonly spare: Outbox[] = [];
  private readonly caches: Cache[] = [];
  private isReliefDue = false;

  constructor(
    private readonly comm: Comm,
    private readonly courier: Courier,
    private readonly wire: Wire,
    private readonly codec: Codec,
    /** Runs handlers until there is room to send more. */
    private readonly relieve: () => void,
  ) {
    this.limit = Math.min(comm.budget / 8, FRAME_BYTES * comm.size);
  }

  /** Starts a message. The caller writes `arity` values and calls `end`. */
  begin(to: number, port: Port, code: object | undefined, arity: number): Outbox {
    // What was held back was sent earlier, and has to arrive earlier.
    if (this.caches.length > 0) this.drainCaches();
    return this.append(to, port, code, arity);
  }

  /** As `begin`, for an update that may overtake those in other containers' caches. */
  append(to: number, port: Port, code: object | undefined, arity: number): Outbox {
    const { setting } = this;
    let box = this.boxes[to];
    if (box === undefined || box.setting.generation !== setting.generation) box = this.open(to);
    box.begin(setting, port, code, arity);
    this.bytes += 4 * arity + 1;
    this.sent++;
    return box;
  }

  end(): void {
    if (this.bytes >= this.limit) {
      this.shipAll();
      this.isReliefDue = true;
    }
    if (this.isReliefDue && this.uninterrupted === 0) this.relieve();
  }

  send(to: number, port: Port, code: object | undefined, values: readonly unknown[]): void {
    this.begin(to, port, code, values.length).writeAll(values);
    this.end();
  }

  /** No handler runs between the sends that `work` makes. */
  together(work: () => void): void {
    this.uninterrupted++;
    try {
      work();
    } finally {
      this.uninterrupted--;
    }
    this.end();
  }

  /** The cache has something, to be drained before any other message or change of setting. */
  hold(cache: Cache): void {
    this.expectOpen();
    this.caches.push(cache);
    this.comm.pollSoon();
  }

  drainCaches(): void {
    this.uninterrupted++;
    try {
      for (let cache; (cache = this.caches.pop());) cache.drain();
    } finally {
      this.uninterrupted--;
    }
  }

  /** Applies to the messages that are sent from now on. */
  enter(epoch: Epoch | undefined, priority: number, generation: number): void {
    const old = this.setting;
    if (epoch === old.epoch && priority === old.priority && generation === old.generation) return;
    this.drainCaches();
    this.setting = { epoch, priority, generation };
    if (!this.boxesByPriority.has(priority)) this.boxesByPriority.set(priority, []);
    this.boxes = this.boxesByPriority.get(priority)!;
  }

  flush(): void {
    this.drainCaches();
    this.shipAll();
    this.isReliefDue = false;
  }

  private expectOpen(): void {
    if (!this.closed) return;
    throw misuse(
      "BODY_ENDED",
      "A message was sent after the spmd job had ended. Await, inside the body, every promise " +
        "and timer that goes on to send.",
    );
  }

  private open(to: number): Outbox {
    this.expectOpen();
    let box = this.boxes[to];
    if (box) this.ship(box);
    else {
      box = this.spare.pop() ?? new Outbox(this.codec, this, (error) => this.comm.fail(error));
      box.to = to;
      this.used.push((this.boxes[to] = box));
      this.comm.pollSoon();
    }
    box.setting = this.setting;
    return box;
  }

  private ship(box: Outbox): void {
    if (box.isEmpty) return;
    const { needs, to, setting } = box;
    const lanes = box.take(this.codec.around.roster.digests[needs]);
    this.courier.send(to, this.wire.seal(lanes) as Uint8Array, frameTag(setting.priority, needs));
  }

  private shipAll(): void {
    if (this.used.length === 0) return;
    const { boxes, boxesByPriority } = this;
    const boxesNow = this.used.splice(0);
    if (boxesByPriority.size > 1) {
      boxesNow.sort((a, b) => b.setting.priority - a.setting.priority);
      boxesByPriority.clear();
      boxesByPriority.set(this.setting.priority, boxes);
    }
    this.bytes = 0;
    for (const box of boxesNow) {
      boxes[box.to] = undefined;
      this.ship(box);
      if (this.spare.length < SPARE_BOXES) this.spare.push(box);
    }
  }
}
