import assert from "node:assert/strict";
import { test } from "uvu";
import { allGather, barrier, broadcast } from "../../build/runtime/comm/collectives.js";
import { Comm } from "../../build/runtime/comm/comm.js";
import { inThreadTransports } from "../../build/runtime/transport/in-thread.js";

async function onRanks(size, seed, body) {
  const comms = inThreadTransports(size, seed).map((transport) => new Comm(transport));
  const results = await Promise.all(comms.map(body));
  for (const comm of comms) comm.close();
  return results;
}

test("collectives meet in rank order, at any size", async () => {
  for (const size of [1, 2, 3, 6, 17]) {
    const results = await onRanks(size, size, async (comm) => [
      await allGather(comm, [comm.rank]),
      await broadcast(comm, () => `from ${comm.rank}`),
    ]);
    assert.deepEqual(results, Array(size).fill([[...Array(size).keys()], "from 0"]));
  }
});

test("a barrier waits for messages that messages sent, and holds the next phase's back", async () => {
  for (let seed = 0; seed < 150; seed++) {
    const size = 2 + (seed % 4);
    const handled = [0, 0];
    await onRanks(size, seed, async (comm) => {
      let phase = 0;
      const spread = (depth) => {
        for (const step of [1, 2])
          channel.send((comm.rank + step * depth) % size, comm.wire.seal([[phase]]), depth);
      };
      const channel = comm.open((parcel, depth) => {
        assert.equal(comm.wire.open(parcel)[0][0], phase);
        handled[phase]++;
        if (depth > 1) spread(depth - 1);
      });
      for (; phase < 2; phase++) {
        if (comm.rank === seed % size) spread(4);
        await barrier(comm);
        assert.equal(handled[phase], 30, `seed ${seed}`);
      }
    });
  }
});

test("a producer that paces itself keeps to the budget", async () => {
  let [sent, handled, most] = [0, 0, 0];
  await onRanks(2, 1, async (comm) => {
    comm.budget = 10_000;
    if (comm.rank === 1) for (let turn = 0; turn < 200; turn++) await comm.pace();
    const channel = comm.open(() => handled++);
    while (comm.rank === 0 && sent < 100) {
      channel.send(1, comm.wire.seal([new Uint8Array(1000)]));
      most = Math.max(most, ++sent - handled);
      await comm.pace();
    }
    await barrier(comm);
  });
  assert.deepEqual([handled, most], [100, 10]);
});

test.run();
