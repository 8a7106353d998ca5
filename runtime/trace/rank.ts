// A rank other than 0 sends its record as it goes, so that rank 0 has most of it even if the rank
// is lost or never leaves a handler.
import { isMainThread } from "node:worker_threads";
import type { Comm } from "../comm/comm.js";
import type { Engine } from "../tracer.js";
import { RankRecorder } from "./record/rank-recorder.js";
import { monotonicMicros } from "./record/timeline.js";
import type { TraceOrders } from "./recorder.js";
import { SAME_CLOCK, withTrip } from "./gather/clock.js";
import { type Occasion, tap, tell } from "./gather/tap.js";

const LEAST_INTERVAL_MS = 500;
/** Rank 0 gets no more than one shipment in this time, however many ranks there are. */
const INTERVAL_A_RANK_MS = 20;
const LAST_TRIPS = 5;

export function reportToDriver(engine: Engine, comm: Comm, orders: TraceOrders): void {
  const recorder = new RankRecorder(engine, comm, orders, false);
  const intervalMs = Math.max(LEAST_INTERVAL_MS, comm.size * INTERVAL_A_RANK_MS);
  // A rank on a thread is in the driver's process.
  const hasOwnClock = isMainThread;
  let clock = hasOwnClock ? undefined : SAME_CLOCK;
  let unanswered = 0;
  let due = intervalMs * 1000;
  let isOver = false;

  function ping(): void {
    if (!hasOwnClock) return;
    unanswered++;
    tell(comm, 0, { say: "ping", asked: monotonicMicros() });
  }

  function ship(occasion: Occasion): void {
    if (isOver) return;
    isOver = occasion === "last";
    if (isOver) {
      clearInterval(timer);
      recorder.stop();
    } else ping();
    tell(comm, 0, { say: "record", shipment: recorder.drain(), clock, occasion });
  }

  function tick(now: number): void {
    if (now < due) return;
    due = now + intervalMs * 1000;
    ship("routine");
  }

  // A rank that waits does not poll.
  const timer = setInterval(() => comm.pollSoon(), intervalMs).unref();
  tap(comm, recorder, {
    tick,
    hear(_, message) {
      if (message.say === "ask") return ship(message.isLast ? "last" : "asked");
      if (message.say !== "pong") return;
      unanswered--;
      clock = withTrip(clock, message.asked, message.answered, monotonicMicros());
    },
  });
  recorder.onFinish = async (failed) => {
    // Only now are both ends idle, so these are the shortest trips.
    for (let trip = 0; !failed && hasOwnClock && trip < LAST_TRIPS; trip++) {
      ping();
      await comm.until(() => unanswered === 0, "ranks");
    }
    ship("last");
  };
  ping();
}
