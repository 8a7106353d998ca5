// Jobs that must fail, each with its error's code and message.
import type { Job } from "rankflow";
import { spmd } from "rankflow/active";

type Cases = Record<string, [Job<unknown>, string, RegExp]>;

export const misuse: Cases = {
  "an index outside the shape": [
    spmd((comm) => comm.collection([2, 3], () => 0, { name: "grid" }).asyncErase([1, 3])),
    "INDEX_OUT_OF_RANGE",
    /no index \[1, 3\] in grid\. Its shape is \[2, 3\]\.\n.*misuse\.ts:\d+/,
  ],
  "an index with too few dimensions": [
    spmd((comm) => comm.collection([2, 3], () => 0).asyncErase(1 as never)),
    "INDEX_OUT_OF_RANGE",
    /no index 1 in collection 1/,
  ],
  "a sparse index that is not whole": [
    spmd((comm) => comm.sparseCollection().asyncInsert([1, 0.5], 0)),
    "BAD_ARGUMENT",
    /must be a whole number or a list of them, but is \[1, 0.5\]/,
  ],
  "a shape that is none": [
    spmd((comm) => void comm.collection([2, -1], () => 0)),
    "BAD_ARGUMENT",
    /collection: the shape must be/,
  ],
  "a misspelt option": [
    spmd((comm) => comm.nextPhase({ balance: "greedy" } as never)),
    "BAD_ARGUMENT",
    /nextPhase: there is no option "balance"/,
  ],
  "an unknown balancer": [
    spmd((comm) => comm.nextPhase({ balancer: "tempered" as never })),
    "BAD_ARGUMENT",
    /balancer must be "greedy", "gossip"/,
  ],
  "one name twice": [
    spmd((comm) => [1, 2].forEach(() => comm.sparseCollection({ name: "cells" }))),
    "BAD_ARGUMENT",
    /Two collections have the name "cells"/,
  ],
  "a move to no rank": [
    spmd((comm) => comm.collection(1, () => 0).asyncMigrate(0, comm.size)),
    "RANK_OUT_OF_RANGE",
    /asyncMigrate: there is no rank/,
  ],
  "a mapping to no rank": [
    spmd((comm) => void comm.collection(4, () => 0, { mapping: (index) => index / 2 })),
    "RANK_OUT_OF_RANGE",
    /mapping of a collection gave 0.5 for index 1/,
  ],
  "dense mappings that differ": [
    spmd((comm) => void comm.collection(4, () => 0, { mapping: () => comm.rank })),
    "CONTAINER_MISMATCH",
    /collection of 4 with mapping/,
  ],
  "sparse mappings that differ": [
    spmd((comm) => {
      const mapping = () => (comm.rank + 1) % comm.size;
      comm.sparseCollection({ mapping }).asyncInsert(3, 0);
    }),
    "CONTAINER_MISMATCH",
    /mapping of collection 1 puts index 3 on rank/,
  ],
  "a message to an element that was erased": [
    spmd((comm) => {
      const cells = comm.collection(3, () => 0, { name: "cells" });
      if (comm.rank !== 1) return;
      cells.asyncErase(2);
      cells.asyncVisit(2, (n) => n + 1);
    }),
    "NO_SUCH_ELEMENT",
    /found rank 1's asyncVisit for element 2 of cells, which does not exist/,
  ],
  "a call to an element that never comes": [
    spmd((comm) => comm.sparseCollection({ name: "cells" }).call([4, 4], () => 0)),
    "DEADLOCK",
    /holds rank \d's call for element \[4, 4\] of cells/,
  ],
  "a handler that throws after a move": [
    spmd((comm) => {
      const cells = comm.collection(3, () => "{", { name: "cells" });
      cells.asyncMigrate(0, 1);
      cells.asyncVisit(0, (text) => JSON.parse(text));
    }),
    "HANDLER_THREW",
    /asyncVisit \(element 0 of cells\) handler at \S*misuse\.ts:\d+[^]*on rank 1/,
  ],
  "an async forAll": [
    spmd((comm) => comm.collection(3, () => 0).forAll(async () => {})),
    "ASYNC_HANDLER",
    /forAll \(element \d of collection 1\)/,
  ],
  "a state that cannot move": [
    spmd(async (comm) => {
      const cells = comm.collection(1, (): { held?: object } => ({}), { name: "cells" });
      await cells.forAll((cell) => (cell.held = new WeakMap()));
      cells.asyncMigrate(0, 1);
    }),
    "CANNOT_SEND",
    /a move of an element of cells[^]*held/,
  ],
  "a modelled load that is no number": [
    spmd((comm) => (comm.collection(1, () => 0, { load: () => NaN }), comm.nextPhase())),
    "BAD_ARGUMENT",
    /load of element 0 of collection 1 is NaN/,
  ],
  "balancers that differ": [
    spmd((comm) => comm.nextPhase({ balancer: comm.rank === 0 ? "greedy" : "gossip" })),
    "COLLECTIVE_MISMATCH",
    /nextPhase with .*greedy.*nextPhase with .*gossip/,
  ],
  "a balancer that leaves elements out": [
    spmd((comm) => (comm.collection(3, () => 0), comm.nextPhase({ balancer: () => [0] }))),
    "BAD_ARGUMENT",
    /gave 1 ranks for 3 elements/,
  ],
  "a balancer that gives no rank": [
    spmd((comm) => (comm.collection(2, () => 0), comm.nextPhase({ balancer: () => [0, -1] }))),
    "RANK_OUT_OF_RANGE",
    /gave -1 for element 1 of collection 1/,
  ],
  "nextPhase in a handler": [
    spmd((comm) => comm.collection(1, () => 0).asyncVisit(0, () => void comm.nextPhase())),
    "COLLECTIVE_IN_HANDLER",
    /nextPhase is for all ranks/,
  ],
};
