import assert from "node:assert/strict";
import { test } from "uvu";
import { Backlog } from "../../build/runtime/comm/backlog.js";
import { allGather, barrier, broadcast } from "../../build/runtime/comm/collectives.js";
import { Comm } from "../../build/runtime/comm/comm.js";
import { Collective } from "../../build/runtime/comm/tree.js";
import { seededRandom } from "../../build/runtime/random.js";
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

test("a total that two ranks work out is the same on all, in rank order, at any size", async () => {
  for (let size = 1; size <= 34; size++) {
    const results = await onRanks(size, size, (comm) =>
      new Collective(comm, { id: 0, place: comm.rank }, 0, []).across([comm.rank], (a, b) =>
        a.concat(b),
      ),
    );
    assert.deepEqual(results, Array(size).fill([...Array(size).keys()]));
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

test("one that cannot await keeps to it too, by running the receiver's handlers", async () => {
  let [sent, handled, most] = [0, 0, 0];
  await onRanks(2, 1, async (comm) => {
    comm.budget = 10_000;
    const channel = comm.open(() => handled++);
    await barrier(comm);
    await allGather(comm, []);
    while (comm.rank === 1 && sent < 100) {
      channel.send(0, comm.wire.seal([new Uint8Array(1000)]));
      most = Math.max(most, ++sent - handled);
      comm.relieve();
    }
    await barrier(comm);
  });
  assert.deepEqual([handled, most], [100, 10]);
});

test("ranks that enter different collectives are told so", async () => {
  await assert.rejects(
    onRanks(2, 1, (comm) => (comm.rank === 0 ? barrier(comm) : allGather(comm, []))),
    {
      code: "COLLECTIVE_MISMATCH",
      message: /^Rank 0 entered barrier, but rank 1 entered allReduce/,
    },
  );
});

test("a backlog is a queue, in memory and past it", () => {
  const random = seededRandom(1);
  const [backlog, model] = [new Backlog(300), []];
  for (let step = 0; step < 3000 || model.length > 0; step++) {
    if (step < 3000 && random() < (step % 200 < 100 ? 0.7 : 0.3)) {
      const bytes = Uint8Array.from({ length: 1 + random() * 99 }, () => random() * 256);
      model.push({ to: step % 7, tag: -step * 2 ** 30, bytes });
      backlog.push(model.at(-1));
    } else {
      assert.deepEqual(backlog.peek(), model[0]);
      if (model.shift()) backlog.shift();
    }
    assert.ok(backlog.bytesInMemory <= 300);
  }
  assert.ok(backlog.bytesSpilled > 10_000);
  assert.deepEqual([backlog.length, backlog.isSpilling], [0, false]);
});

test.run();
