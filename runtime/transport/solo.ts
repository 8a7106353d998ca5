import { timedTurns, type Transport } from "./transport.js";

/** One rank, with nobody to send to. */
export function soloTransport(): Transport {
  let close!: () => void;
  const closed = new Promise<void>((resolve) => (close = resolve));
  return {
    rank: 0,
    size: 1,
    send(to) {
      throw new RangeError(`There is no rank ${to}: this run has one rank.`);
    },
    receive: () => undefined,
    wait: () => closed,
    block: () => false,
    turn: timedTurns(),
    close,
  };
}
