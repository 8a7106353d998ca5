// Jobs that must fail, each with its error. Those that `needPeers` are right on one rank.
import * as R from "rankflow";
import { spmd } from "rankflow/active";

export type Misuse = readonly [job: R.Job<unknown>, code: string, message: RegExp];

const seen: number[] = [];

export const alone: Record<string, Misuse> = {
  "the driver's data, changed through a container": [
    spmd((comm) => {
      const lists = comm.map<number, number[]>();
      lists.asyncVisit(1, (list) => list ?? seen);
      lists.asyncVisit(1, (list) => void list!.push(1));
    }),
    "CAPTURE_CHANGED",
    /misuse.ts:\d+:\d+: the captured seen was changed/,
  ],
  "a rank out of range": [
    spmd((comm) => comm.async(comm.size, () => {})),
    "RANK_OUT_OF_RANGE",
    /^async: there is no rank \d\. .*\n {2}at .*misuse.ts:\d+/,
  ],
  "an index out of range, in a handler": [
    spmd((comm) => {
      const array = comm.array(3, 0);
      comm.async(0, () => array.asyncSet(3, 1));
    }),
    "INDEX_OUT_OF_RANGE",
    /^There is no index 3 in array 1\. Its length is 3\.\n {2}at .*misuse.ts:\d+/,
  ],
  "a read past a vector's end": [
    spmd((comm) => comm.vector().at(0)),
    "INDEX_OUT_OF_RANGE",
    /no index 0 in vector 1/,
  ],
  "a put past a window's end": [
    spmd((comm) => comm.window(new Int32Array(2)).asyncPut(0, 1, [1, 2])),
    "INDEX_OUT_OF_RANGE",
    /in window 1 on rank 0\. Its length is 2/,
  ],
  "a handler that throws, though the body catches": [
    spmd(async (comm) => {
      comm.map<number, number>().asyncVisit(1, () => {
        throw new RangeError("unlucky");
      });
      await comm.barrier().catch(() => {});
    }),
    "HANDLER_THREW",
    /^The asyncVisit handler at .*misuse.ts:\d+:\d+ threw RangeError: unlucky\n[^]*on rank \d$/,
  ],
  "a handler that awaits": [
    spmd((comm) => comm.async(0, async () => {})),
    "ASYNC_HANDLER",
    /given to async at .*misuse.ts:\d+:\d+ returned a promise/,
  ],
  "an epoch that awaits": [
    spmd((comm) => comm.epoch(async () => {})),
    "ASYNC_HANDLER",
    /given to epoch/,
  ],
  "a collective in a handler": [
    spmd((comm) => comm.async(0, () => void comm.barrier())),
    "COLLECTIVE_IN_HANDLER",
    /^barrier is for all ranks/,
  ],
  "a value that cannot travel": [
    spmd((comm) => comm.async(0, (_) => {}, { deep: [new WeakMap()] })),
    "CANNOT_SEND",
    /misuse.ts:\d+:\d+: the value given to async.deep\[0\] is an instance of WeakMap/,
  ],
  "a callback after its release": [
    spmd((comm) => {
      const callback = comm.callback(() => {});
      callback.asyncRelease();
      callback.async();
    }),
    "CALLBACK_RELEASED",
    /after its release/,
  ],
  "waiting for what nothing will bring": [
    spmd((comm) => (comm.rank === 0 ? comm.until(() => false) : undefined)),
    "DEADLOCK",
    /rank 0: waits for until/,
  ],
};

export const needPeers: Record<string, Misuse> = {
  "different collectives": [
    spmd((comm) => (comm.rank === 1 ? comm.broadcast(1) : comm.reduce(1, Math.max))),
    "COLLECTIVE_MISMATCH",
    /^Rank 0 entered reduce to 0, but rank 1 entered broadcast from 0\./,
  ],
  "different pipelines": [
    spmd((comm) => {
      const numbers = R.range(0, 9);
      return comm.run(
        R.count(
          comm.rank === 1
            ? R.pipe(
                numbers,
                R.map((n) => n),
              )
            : numbers,
        ),
      );
    }),
    "COLLECTIVE_MISMATCH",
    /Rank 1 ran a pipeline of \[map\], but rank 0 ran a pipeline of \[\]/,
  ],
  "a rank that returns while others wait": [
    spmd((comm) => (comm.rank === 1 ? undefined : comm.barrier())),
    "COLLECTIVE_MISMATCH",
    /^Rank 0 entered barrier, but rank 1 returned from the body\./,
  ],
  "a collective epoch that one rank leaves out": [
    spmd((comm) => (comm.rank === 0 ? undefined : comm.collectiveEpoch(() => {}))),
    "COLLECTIVE_MISMATCH",
    /rank 1 entered collectiveEpoch/,
  ],
  "arrays of different sizes": [
    spmd((comm) => void comm.array(comm.rank === 1 ? 4 : 5, 0)),
    "CONTAINER_MISMATCH",
    /^Rank 0 had created \[array of 5\], but rank 1 had created \[array of 4\]\./,
  ],
  "a message to a different container": [
    spmd(async (comm) => {
      if (comm.rank !== 1) return comm.bag();
      const window = comm.window(new Int8Array(1));
      return window.get(0, 0, 1);
    }),
    "CONTAINER_MISMATCH",
    /^Rank 0 created \[bag\], but got a message from rank 1/,
  ],
  "an epoch that cannot end": [
    spmd(async (comm) => {
      if (comm.rank !== 1) return;
      const only = comm.perRank(0);
      await comm.epoch(() => comm.async(0, () => only.local++));
    }),
    "DEADLOCK",
    /rank 0: .*holds messages from rank 1, which has created more.*\n {2}rank 1: waits for the end of an epoch/,
  ],
  "a flood into a container that the receiver lacks": [
    spmd((comm) => {
      if (comm.rank !== 0) return;
      const only = comm.bag<number>();
      for (let item = 0; item < 2000; item++) only.asyncInsert(item);
    }),
    "(DEADLOCK|CONTAINER_MISMATCH)",
    /created/,
  ],
  "groups entered in crossing orders": [
    spmd(async (comm) => {
      const groups = [comm.group([0, 1]), comm.group([1, 0])];
      if (comm.rank < 2) await groups[comm.rank].allGather(0);
    }),
    "DEADLOCK",
    /rank 0 and 1 more: waits for allGather/,
  ],
  "a collective of a group, from outside it": [
    spmd((comm) => comm.group([0]).prefixSum(1)),
    "NOT_A_MEMBER",
    /entered prefixSum of group 1/,
  ],
  "a local read of another rank's key": [
    spmd((comm) => comm.map().localGet("key")),
    "NOT_LOCAL",
    /^localGet: rank \d owns this key of map 1/,
  ],
};
