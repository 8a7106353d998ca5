// Random messages to elements that keep moving. Every sender numbers what it sends to each element,
// and the element keeps the numbers, so a loss, a repeat or a change of order shows.
import assert from "node:assert/strict";
import { type Balancer, spmd } from "rankflow/active";

const ELEMENTS = 5;
const upTo = (count: number) => Array.from({ length: count }, (_, at) => at);

/** Gives the number of messages that it checked. */
export const traffic = (seed: number) =>
  spmd(
    async (comm) => {
      const below = (count: number) => Math.floor(comm.random() * count);
      const logs = comm.collection(ELEMENTS, () => upTo(comm.size).map((): number[] => []));
      const sent = comm.perRank({ counts: upTo(ELEMENTS).map(() => 0), broadcasts: 0 });
      // Only one rank writes to each of these, so it knows what each must hold.
      const churned = comm.sparseCollection<number, number[]>();
      let model: number[] | undefined;

      const visit = (index: number, hops: number, done?: { async(): void }): void =>
        logs.asyncVisit(
          index,
          (log, own, from, number) => {
            log[from].push(number);
            if (below(3) === 0) logs.asyncMigrate(own, below(comm.size));
            if (hops > 0) visit(below(ELEMENTS), hops - 1, done);
            else done?.async();
          },
          comm.rank,
          sent.local.counts[index]++,
        );

      function broadcast(): void {
        const numbers = sent.local.counts.map((_, index) => sent.local.counts[index]++);
        logs.asyncBroadcast((log, index, from) => void log[from].push(numbers[index]), comm.rank);
      }

      function churn(value: number): void {
        const choice = below(5);
        if (!model) churned.asyncInsert(comm.rank, (model = [value]));
        else if (choice < 2) churned.asyncMigrate(comm.rank, below(comm.size));
        else if (choice < 3) model = void churned.asyncErase(comm.rank);
        else {
          model.push(value);
          churned.asyncVisit(comm.rank, (list) => void list.push(value));
        }
      }

      async function epoch(): Promise<void> {
        let ended = 0;
        const done = comm.callback(() => ended++);
        await comm.epoch(() => upTo(2).forEach(() => visit(below(ELEMENTS), 2, done)));
        assert.equal(ended, 2, "an epoch ended early");
      }

      async function ask(index: number): Promise<void> {
        const expected = sent.local.counts[index];
        assert.equal(
          await logs.call(index, (log, _, from) => log[from].length, comm.rank),
          expected,
        );
      }

      const scatter: Balancer = (all, ranks) => all.map(() => below(ranks));
      for (let phase = 0; phase < 3; phase++) {
        for (let step = 0; step < 14; step++) {
          const choice = below(12);
          if (choice < 3) visit(below(ELEMENTS), below(3));
          else if (choice < 6) logs.asyncMigrate(below(ELEMENTS), below(comm.size));
          else if (choice < 7) broadcast();
          else if (choice < 10) churn(step);
          else await (choice < 11 ? epoch() : ask(below(ELEMENTS)));
        }
        const balancer = (seed + phase) % 2 ? scatter : "none";
        if (phase < 2) await comm.nextPhase({ balancer, force: true });
      }

      const found = await logs.gather();
      assert.deepEqual(
        found.map(([, log]) => log[comm.rank]),
        sent.local.counts.map(upTo),
      );
      assert.deepEqual(new Map(await churned.gather()).get(comm.rank), model);
      return sent.local.counts.reduce((a, b) => a + b);
    },
    { seed },
  );
