// Loads are modelled, and the results are added up again from where the elements really are.
import assert from "node:assert/strict";
import { spmd } from "rankflow/active";
import { simulate } from "rankflow/testing";
import { test } from "uvu";
import { greedy } from "../../build/runtime/active/collections/balancers/greedy.js";
import { estimateBytes } from "../../build/runtime/active/collections/state-size.js";
import { seededRandom } from "../../build/runtime/random.js";
import { packValue } from "../../build/runtime/wire/values.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const near = (a, b) => assert.ok(Math.abs(a - b) <= 1e-9 * b, `${a} is not ${b}`);

/** One phase for each list of loads. Gives each one's report, and the heaviest rank over the mean. */
async function balanced(ranks, phases, options, stateOf = () => 0) {
  const job = spmd(async (comm) => {
    let loads;
    const cells = comm.collection(phases[0].length, stateOf, { load: (_, index) => loads[index] });
    const results = [];
    for (loads of phases) {
      const report = await comm.nextPhase(options);
      results.push({ report, own: Array.from(cells.localItems(), ([index]) => index) });
    }
    return results;
  });
  const byRank = await simulate(job, { ranks });
  return phases.map((loads, phase) => {
    const hands = byRank.map((results) => results[phase].own);
    const { report } = byRank[0][phase];
    assert.deepEqual(
      hands.flat().sort((a, b) => a - b),
      [...loads.keys()],
    );
    assert.deepEqual(byRank.at(-1)[phase].report, report);
    const heaviest = Math.max(...hands.map((hand) => sum(hand.map((index) => loads[index]))));
    near(report.heaviestAfter, heaviest);
    near(report.meanLoad, sum(loads) / ranks);
    return { ...report, hands, ratio: heaviest / report.meanLoad };
  });
}

/** A hill on a 64 by 64 grid, about seven times as high as the plain. */
const hotSpot = (centre) =>
  Array.from({ length: 4096 }, (_, at) => {
    const distance = Math.hypot((at >> 6) - centre, (at & 63) - centre);
    return 0.001 + 0.006 * Math.exp(-((distance / 10) ** 2));
  });

for (const balancer of ["greedy", "gossip"]) {
  test(`${balancer} evens out a hot spot on 256 ranks to within 1.1 times the mean`, async () => {
    for (const phase of await balanced(256, [hotSpot(16)], { balancer })) {
      assert.ok(phase.heaviestBefore > 2 * phase.meanLoad);
      assert.ok(phase.ratio <= 1.1, `${phase.ratio}`);
      assert.ok(phase.moved < 4096 / 2, `${phase.moved} moves`);
    }
  });

  test(`${balancer} spreads random loads that start on one rank, at any rank count`, async () => {
    const random = seededRandom(1);
    for (const ranks of [2, 3, 7]) {
      const loads = Array.from({ length: 20 * ranks ** 2 }, (_, at) =>
        at < 20 * ranks ? 0.01 + random() : 0,
      );
      const [first, second] = await balanced(ranks, [loads, loads], { balancer });
      assert.ok(first.ratio <= 1.1, `${ranks} ranks: ${first.ratio}`);
      assert.ok(first.moved < 20 * ranks, "an idle element moved");
      assert.ok(first.ratio > 1.03 || second.moved === 0);
    }
  });

  test(`${balancer} trades one large element for many small ones`, async () => {
    const loads = [6, 6, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1];
    assert.equal((await balanced(2, [loads], { balancer }))[0].heaviestAfter, 10);
  });

  test(`${balancer} moves nothing where nothing can be gained`, async () => {
    for (const loads of [
      [9, 0, 1, 1],
      [1, 1, 1, 0],
      [1, 1.02, 1, 1],
      [0, 0, 0, 0],
    ]) {
      assert.equal((await balanced(2, [loads], { balancer }))[0].moved, 0, `${loads}`);
    }
  });

  test(`${balancer} moves only what pays for its move`, async () => {
    const loads = [[0.001, 0.001, 0, 0]];
    const large = () => new Uint8Array(2e6);
    const moved = async (options, stateOf) =>
      (await balanced(2, loads, { balancer, ...options }, stateOf))[0].moved;
    assert.equal(await moved({}), 1);
    assert.equal(await moved({}, large), 0);
    assert.equal(await moved({ horizon: 20 }, large), 1);
    assert.equal(await moved({ bytesPerSecond: 1e9 }, large), 1);
    assert.equal(await moved({ force: true }, large), 1);
    const [{ hands }] = await balanced(2, loads, { balancer }, (at) => (at === 1 ? large() : 0));
    assert.deepEqual(hands[0], [1]);
  });
}

test("a function sees every element, and is obeyed if that pays or it is forced", async () => {
  const calls = [];
  const swap = (elements, ranks, phase) => {
    calls.push([elements.map(({ index, rank, load }) => [index, rank, load]), ranks, phase]);
    return elements.map(({ rank }) => 1 - rank);
  };
  const [declined] = await balanced(2, [[3, 1]], { balancer: swap });
  assert.deepEqual(calls, [
    [
      [
        [0, 0, 3],
        [1, 1, 1],
      ],
      2,
      0,
    ],
  ]);
  assert.deepEqual([declined.moved, declined.declined, declined.hands], [0, 2, [[0], [1]]]);
  const [forced] = await balanced(2, [[3, 1]], { balancer: swap, force: true });
  assert.deepEqual([forced.moved, forced.declined, forced.hands], [2, 0, [[1], [0]]]);
  const [paid] = await balanced(2, [[1, 1, 0, 0]], { balancer: () => [0, 1, 1, 1] });
  assert.equal(paid.moved, 1);
});

test("collections are balanced together, and simulate counts a visit as a millisecond", async () => {
  const job = spmd(async (comm) => {
    const both = [0, 1].map(() => comm.collection(1, () => 0));
    for (const cells of both) cells.asyncVisit(0, (count) => count + 1);
    const report = await comm.nextPhase();
    // This goes through the home to the element that has left, so uncompiled code is passed on.
    for (const cells of both) cells.asyncBroadcast((count) => count + 1);
    await comm.barrier();
    return [report.heaviestBefore, both.flatMap((cells) => [...cells.localItems()])];
  });
  const each = [0.004, [[0, 4]]];
  assert.deepEqual(await simulate(job, { ranks: 2 }), [each, each]);
});

test("greedy is never worse than before, nor far from the best of all placements", () => {
  const random = seededRandom(2);
  const below = (count) => Math.floor(random() * count);
  for (let trial = 0; trial < 300; trial++) {
    const ranks = 2 + below(2);
    const weights = Array.from({ length: 1 + below(7) }, () => {
      return { load: 1 + below(20), rank: below(ranks), pinned: false };
    });
    const heaviest = (places) => {
      const loads = Array(ranks).fill(0);
      places.forEach((rank, at) => (loads[rank] += weights[at].load));
      return Math.max(...loads);
    };
    let best = Infinity;
    for (let code = 0; code < ranks ** weights.length; code++) {
      best = Math.min(
        best,
        heaviest(weights.map((_, at) => Math.floor(code / ranks ** at) % ranks)),
      );
    }
    const loads = weights.map(({ load }) => load);
    const found = heaviest(greedy(weights, ranks, Math.max(sum(loads) / ranks, ...loads)));
    assert.ok(found <= heaviest(weights.map(({ rank }) => rank)));
    assert.ok(found <= (4 / 3) * best, JSON.stringify(weights));
  }
});

test("a state's estimated size is near its packed size", () => {
  const random = seededRandom(3);
  const many = (make) => Array.from({ length: 2000 }, (_, at) => make(at));
  const cycle = { values: new Float64Array(5000) };
  const states = [
    many(random),
    many(() => ({ x: random(), y: random(), name: "n".repeat(random() * 40) })),
    new Map(many((at) => [at + 0.5, [random(), random()]])),
    { small: 1, nested: { text: "t".repeat(1e5) } },
    Object.assign(cycle, { cycle }),
  ];
  for (const state of states) {
    const ratio = estimateBytes(state) / packValue(state, { name: "state" }).length;
    assert.ok(ratio > 0.5 && ratio < 2, `${ratio}`);
  }
});

test.run();
