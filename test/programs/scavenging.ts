// Prints each change to V8's flags among what two overlapping runs do. The second fails.
import v8 from "node:v8";
import { spmd } from "rankflow/active";
import { run } from "rankflow/runtime";

const { setFlagsFromString } = v8;
v8.setFlagsFromString = (flag) => (console.log(flag), setFlagsFromString(flag));

const job = (fails: boolean) =>
  spmd(async (comm) => {
    await comm.barrier();
    if (comm.rank > 0) return;
    console.log("working");
    if (fails) throw new Error("on purpose");
  });
await Promise.allSettled([run(job(false)), run(job(true))]);
console.log("done");
