// rankflow run --ranks 4 hello.ts
// Every rank greets the next one. In a handler, `comm` is the receiver's, and `from` is the sender's.
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";

const job = spmd(async (comm) => {
  const heard = comm.perRank("");
  const from = comm.rank;
  comm.async((from + 1) % comm.size, () => {
    heard.local = `Hello to rank ${comm.rank} of ${comm.size}, from rank ${from}`;
  });
  await comm.barrier();
  return heard.local;
});
console.log((await run(job)).join("\n"));
