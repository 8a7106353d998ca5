// What each routing costs a rank, on a simulated cluster. Every rank counts rows under random keys,
// and the counts are checked against a plain loop. The figures follow from the seed, not the machine.
// Usage: node bench/routing.js [--per-node 8] [--rows 512] [--keys 4096] [RANKS…]
import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { decodeFrame, Kind } from "../build/runtime/comm/frame.js";
import { prepareSimulation, simulatedCluster } from "../build/runtime/testing/simulate.js";
import { ROUTINGS } from "../build/runtime/transport/routes.js";
import { Wire } from "../build/runtime/wire/wire.js";
import * as R from "../build/src/index.js";
import { printHeader, printRow } from "./measure.js";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    "per-node": { type: "string", default: "8" },
    rows: { type: "string", default: "512" },
    keys: { type: "string", default: "4096" },
  },
});
const [ranksPerNode, rows, keys] = [options["per-node"], options.rows, options.keys].map(Number);
const wire = new Wire({ columnar: true, packs: true });
const sum = (values) => values.reduce((a, b) => a + b, 0);

function keyOf(n) {
  const bits = Math.imul(n ^ (n >>> 15), 0x2c1b3c6d);
  return (Math.imul(bits ^ (bits >>> 12), 0x297a2d39) >>> 8) % keys;
}

function isBarrierWave(bytes) {
  const { kind, parcel } = decodeFrame(bytes);
  return kind === Kind.Collective && wire.open(parcel).at(-1)[0] === "entered barrier";
}

async function simulated(ranks, routing) {
  const meters = Array.from({ length: ranks }, () => ({
    peers: new Set(),
    messages: 0,
    bytesAcross: 0,
    held: 0,
    peak: 0,
  }));
  const senders = new WeakMap();
  const nodeOf = (rank) => Math.floor(rank / ranksPerNode);
  // A message is in its sender's buffers until the next rank has taken it.
  const metered = (link) => ({
    ...link,
    send(to, bytes) {
      const meter = meters[link.rank];
      meter.peers.add(to);
      meter.messages++;
      if (nodeOf(to) !== nodeOf(link.rank)) meter.bytesAcross += bytes.length;
      meter.peak = Math.max(meter.peak, (meter.held += bytes.length));
      senders.set(bytes, meter);
      link.send(to, bytes);
    },
    receive() {
      const bytes = link.receive();
      if (bytes) senders.get(bytes).held -= bytes.length;
      return bytes;
    },
  });
  const cluster = { ranks, ranksPerNode, routing };
  const transports = simulatedCluster(cluster, metered);
  let [frames, waves] = [0, 0];
  for (const transport of transports) {
    const send = transport.send.bind(transport);
    transport.send = (to, bytes, urgent) => {
      frames++;
      if (transport.rank === 0 && to === 1 && decodeFrame(bytes).from === 0)
        waves += isBarrierWave(bytes);
      send(to, bytes, urgent);
    };
  }

  const job = R.pipe(
    R.range(0, ranks * rows),
    R.groupBy(keyOf),
    R.aggregate(R.Agg.count()),
    R.map(([key, count]) => key * count * count),
    R.aggregateAll(R.Agg.sum((n) => n)),
  );
  const counts = Array(keys).fill(0);
  for (let n = 0; n < ranks * rows; n++) counts[keyOf(n)]++;
  const answer = await prepareSimulation("simulate", job, true).run(cluster, {}, transports);
  assert.equal(answer, sum(counts.map((count, key) => key * count * count)));

  // Each relay sends the frame once more.
  const hops = frames / (frames - sum(transports.map(({ relayed = 0 }) => relayed)));
  const mean = (figure) => sum(meters.map(figure)) / ranks;
  const most = (figure) => Math.max(...meters.map(figure));
  const kibibytes = (bytes) => (bytes / 1024).toFixed(1);
  return [
    `${mean(({ peers }) => peers.size).toFixed(0)} / ${most(({ peers }) => peers.size)}`,
    mean(({ messages }) => messages).toFixed(0),
    hops.toFixed(2),
    waves,
    kibibytes(mean(({ bytesAcross }) => bytesAcross)),
    `${kibibytes(mean(({ peak }) => peak))} / ${kibibytes(most(({ peak }) => peak))}`,
  ];
}

printHeader(
  "ranks",
  "routing",
  "connections",
  "messages",
  "hops",
  "barrier rounds",
  "KiB off the node",
  "buffer KiB",
);
for (const ranks of positionals.length > 0 ? positionals.map(Number) : [16, 64, 256, 1024]) {
  for (const routing of ROUTINGS) printRow(ranks, routing, ...(await simulated(ranks, routing)));
}
