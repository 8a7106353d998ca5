import type { Layout } from "./routes.js";

/** Moves byte frames between ranks, in order for each pair, and lets a rank wait. */
export interface Transport {
  readonly rank: number;
  readonly size: number;
  /** Absent on threads. */
  readonly layout?: Layout;
  /** Whether `send` is done with a frame's buffer when it returns, so that it may be used again. */
  readonly copiesFrames?: boolean;
  /**
   * Never waits, and is never called with this rank. The frame and its buffer are given up.
   * An `urgent` frame depends on no third rank, and may overtake earlier ones.
   */
  send(to: number, frame: Uint8Array, urgent?: boolean): void;
  /** A frame that has arrived, starting on a multiple of 8 in a buffer that the caller may keep. */
  receive(): Uint8Array | undefined;
  /** Resolves when a frame may have arrived. Rejects when a peer is lost. */
  wait(): Promise<void>;
  /** As `wait`, for a rank that cannot leave its loop. False if waiting is impossible or futile. */
  block(): boolean;
  /** Asked often by a busy rank: a promise when it is time to let the rest of its thread run. */
  turn(): Promise<void> | undefined;
  /** Only where ranks share a thread, so that one which blocks has to run the others. */
  readonly shared?: {
    /** `serve` is called when a frame arrives while another rank blocks. */
    lend(serve: () => void): void;
    /** Whether, since this was last asked, no frame has been under way and no rank has had a turn. */
    isQuiet(): boolean;
  };
  /** Ends any `wait`. Frames that arrive later are dropped. */
  close(): void;
}

const TURN_MS = 20;

/** A `turn` that keeps timers, signals and I/O alive at next to no cost. */
export function timedTurns(): Transport["turn"] {
  let last = performance.now();
  return () => {
    if (performance.now() - last < TURN_MS) return undefined;
    return new Promise((resolve) =>
      setImmediate(() => {
        last = performance.now();
        resolve();
      }),
    );
  };
}
