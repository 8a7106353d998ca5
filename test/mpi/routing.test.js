import assert from "node:assert/strict";
import * as R from "rankflow";
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { broadcastLanes } from "../../build/runtime/comm/collectives.js";
import { Comm } from "../../build/runtime/comm/comm.js";
import { seededRandom } from "../../build/runtime/random.js";
import { prepareSimulation, simulatedCluster } from "../../build/runtime/testing/simulate.js";
import { layoutOf, legsFrom, nextHop } from "../../build/runtime/transport/routes.js";
import * as Unbundled from "../../build/src/index.js";

const upTo = (count) => [...Array(count).keys()];
const byKey = (pairs) => pairs.toSorted(([a], [b]) => a - b);

function wayOf(layout, from, to) {
  const way = [from];
  while (way.at(-1) !== to && way.length < 9) {
    way.push(nextHop(legsFrom(layout, way.at(-1)), way.at(-1), to));
  }
  return way;
}

/** Calls `note` for every message on a link. */
const noting = (note) => (link) => ({
  ...link,
  send(to, bytes) {
    note(link.rank, to, bytes.length);
    link.send(to, bytes);
  },
});

test("a frame arrives within its routing's hops and crosses the network once, on uneven nodes too", () => {
  const random = seededRandom(1);
  for (let round = 0; round < 40; round++) {
    const nodes = 2 + (round % 5);
    const nodeOf = upTo(nodes + 1 + round).map((rank) =>
      rank < nodes ? rank : Math.floor(random() * nodes),
    );
    for (const [routing, most] of Object.entries({ direct: 1, "two-hop": 2, "three-hop": 3 })) {
      const layout = layoutOf(nodeOf, routing);
      for (const from of nodeOf.keys()) {
        for (const to of nodeOf.keys()) {
          const way = wayOf(layout, from, to);
          assert.ok(way.length - 1 <= most, `${routing}: ${way}`);
          const crossings = way.slice(1).filter((rank, at) => nodeOf[rank] !== nodeOf[way[at]]);
          assert.equal(crossings.length, nodeOf[from] === nodeOf[to] ? 0 : 1);
        }
      }
    }
  }
});

test("on 64 nodes of 16, a rank has 78 neighbours with two hops, and at most 19 with three", () => {
  const nodeOf = upTo(1024).map((rank) => rank >> 4);
  const most = (routing) => {
    const layout = layoutOf(nodeOf, routing);
    const counts = upTo(1024).map((rank) => {
      const legs = legsFrom(layout, rank);
      return new Set(upTo(1024).map((to) => nextHop(legs, rank, to))).size - 1;
    });
    return Math.max(...counts);
  };
  assert.deepEqual(["direct", "two-hop", "three-hop", undefined].map(most), [1023, 78, 19, 19]);
});

test("frames keep their order and their bytes for each pair, through every routing", async () => {
  for (let seed = 0; seed < 12; seed++) {
    const routing = seed % 2 ? "two-hop" : "three-hop";
    const ranks = 7 + (seed % 3);
    const transports = simulatedCluster({ ranks, seed, routing, ranksPerNode: 3 });
    const frameOf = (from, at) =>
      new Uint8Array(at % 9 === 8 ? 70_001 : 2 + at).fill(at).fill(from, 0, 1);
    const seen = transports.map(() => upTo(ranks).map(() => []));
    let missing = ranks * (ranks - 1) * 20;
    const send = async (own) => {
      for (let at = 0; at < 20; at++) {
        for (const to of upTo(ranks)) if (to !== own.rank) own.send(to, frameOf(own.rank, at));
        if (at % 3 === 0) await own.turn();
      }
    };
    const receive = async (own) => {
      for (; missing > 0; await own.wait()) {
        for (let frame; (frame = own.receive()); missing--) {
          assert.equal(frame.byteOffset % 8, 0);
          seen[own.rank][frame[0]].push(frame);
        }
        if (missing === 0) for (const other of transports) other.close();
      }
    };
    await Promise.all([...transports.map(send), ...transports.map(receive)]);
    seen.forEach((bySender, to) =>
      bySender.forEach((frames, from) =>
        assert.deepEqual(frames, from === to ? [] : upTo(20).map((at) => frameOf(from, at))),
      ),
    );
  }
});

test("combining on the way sends a key across the network once for each node", async () => {
  const [ranks, ranksPerNode, keys] = [32, 8, 500];
  const job = Unbundled.pipe(
    Unbundled.range(0, ranks * 16 * keys),
    Unbundled.groupBy((n) => n % keys),
    Unbundled.aggregate(Unbundled.Agg.count()),
    Unbundled.filter(([, count]) => count === ranks * 16),
    Unbundled.count,
  );
  async function bytesAcross(routing) {
    let across = 0;
    const tap = noting((from, to, bytes) => {
      if (from >> 3 !== to >> 3) across += bytes;
    });
    const options = { ranks, ranksPerNode, routing };
    const simulation = prepareSimulation("simulate", job, true);
    assert.equal(await simulation.run(options, {}, simulatedCluster(options, tap)), keys);
    return across;
  }
  const [direct, combined] = [await bytesAcross("direct"), await bytesAcross("three-hop")];
  assert.ok(combined < direct / 2, `${combined} of ${direct} bytes`);
});

test("relays that overflow, or give up merging, lose nothing", async () => {
  const count = 6000;
  for (const keys of [7, 300, count]) {
    const job = R.pipe(
      R.range(0, count),
      R.groupBy(
        (n) => n % keys,
        (n) => ({ sum: n, items: [n] }),
      ),
      R.reduce((a, b) => ({ sum: a.sum + b.sum, items: [...a.items, ...b.items] })),
      R.map(([key, { sum, items }]) => [key, sum, items.length]),
      R.collect,
    );
    const expected = upTo(keys).map((key) => {
      const items = upTo(Math.ceil((count - key) / keys)).map((at) => key + at * keys);
      return [key, items.reduce((a, b) => a + b), items.length];
    });
    for (const routing of ["two-hop", "three-hop"]) {
      const options = { ranks: 8, ranksPerNode: 3, routing, bufferBytes: 2048, seed: keys };
      assert.deepEqual(byKey(await simulate(job, options)), expected);
    }
  }
});

test("a large capture goes down a tree: no rank sends more than log2(ranks) copies", async () => {
  const [ranks, bytes] = [64, 100_000];
  const sent = Array(ranks).fill(0);
  const tap = noting((from, _, length) => (sent[from] += length));
  const comms = simulatedCluster({ ranks }, tap).map((transport) => new Comm(transport));
  const capture = new Uint8Array(bytes).fill(7);
  const all = await Promise.all(comms.map((comm) => broadcastLanes(comm, () => [capture])));
  for (const comm of comms) comm.close();
  for (const [lane] of all) assert.deepEqual(lane, capture);
  assert.equal(Math.floor(Math.max(...sent) / bytes), 6);
});

test("a join, an aggregate and a search are right on 1,024 ranks", async () => {
  const cluster = { ranks: 1024, ranksPerNode: 16 };
  const names = R.pipe(
    R.range(0, 50),
    R.map((id) => ({ id, group: id % 7 })),
  );
  const job = R.pipe(
    R.range(0, 4096),
    R.join(
      names,
      (n) => n % 60,
      ({ id }) => id,
    ),
    R.groupBy(
      ([, { group }]) => group,
      ([n]) => n,
    ),
    R.reduce((a, b) => a + b),
    R.collect,
  );
  const sums = upTo(7).map((group) => [group, 0]);
  for (const n of upTo(4096)) if (n % 60 < 50) sums[(n % 60) % 7][1] += n;
  assert.deepEqual(byKey(await simulate(job, { ...cluster, optimize: false })), sums);

  // Rank r is reached from rank (r - 1) / 2, so its depth is that in a binary heap.
  const search = spmd(async (comm) => {
    const depth = comm.perRank({ value: -1 });
    const reach = (rank, value) => {
      if (rank >= comm.size) return;
      comm.async(rank, () => {
        depth.local.value = value;
        for (const child of [1, 2]) reach(2 * rank + child, value + 1);
      });
    };
    if (comm.rank === 0) reach(0, 0);
    await comm.barrier();
    return depth.local.value;
  });
  const depths = upTo(1024).map((rank) => 31 - Math.clz32(rank + 1));
  assert.deepEqual(await simulate(search, { ...cluster, routing: "two-hop" }), depths);
});

test("a misspelt routing is refused", async () => {
  await assert.rejects(simulate(R.count(R.range(0, 1)), { ranks: 2, routing: "nlnr" }), {
    code: "BAD_ARGUMENT",
    message: /"direct" or "two-hop" or "three-hop"/,
  });
});

test.run();
