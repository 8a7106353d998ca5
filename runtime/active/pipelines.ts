// Pipelines inside a body. Every rank has built the job for itself, so no code has to travel.
// Rank 0 plans it, since only it looks at files, and the others put their own handlers in its plan.
import { builtIn } from "../../src/built-in.js";
import { asFlow, type Flow, narrow, node, nodeOf } from "../../src/flow.js";
import { DriverOnly, Handler, handlersIn } from "../../src/handler.js";
import { type Job, type JobNode, jobOf } from "../../src/job.js";
import { count } from "../../src/operators/results.js";
import { hasSpmd } from "../../src/plan/plan.js";
import { Collective, entering } from "../comm/tree.js";
import { checked } from "../driver/options.js";
import { inputsOf, planOf, reportOn, Sources } from "../driver/prepare.js";
import type { Orders } from "../execute/context.js";
import type { Cursor } from "../execute/stores/store.js";
import { Outputs } from "../io/write/outputs.js";
import { RunError } from "../run-error.js";
import { packValue, unpackValue } from "../wire/values.js";
import type { Host } from "./host.js";

const BATCH_ITEMS = 1024;

/** A container's share on one rank, as a pipeline reads it. */
export class Share {
  constructor(
    readonly items: () => Iterable<unknown>,
    /** Collective: what has to happen before `items` is right. */
    readonly prepare?: () => Promise<void>,
  ) {}
}

const shares = new WeakMap<Handler, Share>();

/** With `ranked`, the items of lower ranks come first. */
export function flowOf<A>(host: Host, label: string, share: Share, ranked: boolean): Flow<A> {
  const open = (): Cursor => {
    const items = share.items()[Symbol.iterator]();
    return {
      next() {
        const batch: unknown[] = [];
        // Copies, because a later combine may change what it is given.
        for (let next; batch.length < BATCH_ITEMS && !(next = items.next()).done;) {
          batch.push(host.codec.copy(next.value));
        }
        return batch.length > 0 ? batch : undefined;
      },
      close: () => void items.return?.(),
    };
  };
  const read = new Handler(label, open);
  shares.set(read, share);
  return asFlow(node({ kind: "local", read, ranked }));
}

/** The job that gives every item of `flow` to `take`, on the rank that has it. */
export function draining<A>(label: string, flow: Flow<A>, take: (item: A) => void): Job<unknown> {
  const f = new Handler(label, (item: A) => (take(item), false));
  const parent = checked(() => nodeOf("fill", flow));
  return count(asFlow(narrow(parent, { kind: "filter", f })));
}

const builtIns: readonly object[] = Object.values(builtIn);
const STAYS_ON_RANK_0 = -1;

/** Each rank has captures of its own, and containers change, so nothing could tell if it is current. */
function refuseCheckpoint(): never {
  throw new TypeError(
    "run: a pipeline inside a body cannot have a checkpoint. Fill a container and save that.",
  );
}

function plan(host: Host, job: JobNode): { orders: Orders; outputs: Outputs } {
  const { bufferBytes, memoryBytes, fast } = host.terms.context;
  const sources = new Sources(host.comm.size);
  const made = checked(() => planOf(job, sources.bytesOf, fast, refuseCheckpoint));
  if (hasSpmd(made)) {
    throw new RunError(
      "BAD_ARGUMENT",
      "run: a body cannot run an spmd job. Call its body with comm.",
    );
  }
  const inputs = inputsOf(made, (source) => sources.planOf(source));
  const outputs = new Outputs(made, inputs);
  const orders = {
    plan: made,
    inputs,
    outputs: outputs.places,
    bufferBytes,
    memoryBytes,
    fast,
    dry: false,
  };
  return { orders, outputs };
}

/** Collective: rank 0's orders, with each rank's own handlers in them. */
async function share(host: Host, handlers: Handler[], own: Orders | undefined): Promise<Orders> {
  const { comm } = host;
  const known = [...builtIns, ...handlers];
  const claim = entering(`ran a pipeline of [${handlers.map(({ role }) => role).join(", ")}]`);
  const everyone = { id: 0, place: comm.rank };
  const collective = new Collective(comm, everyone, comm.nextCollective(), [claim]);
  if (comm.size === 1) return own!;
  const refer = (value: object): number | undefined => {
    if (value instanceof DriverOnly) return STAYS_ON_RANK_0;
    return value instanceof Handler ? known.indexOf(value) : undefined;
  };
  const [bytes] = await collective.spread(() => [packValue(own, { name: "plan", refer })]);
  const resolve = (at: number): object => known[at] ?? new DriverOnly(undefined);
  return own ?? (unpackValue(bytes as Uint8Array, { resolve }) as Orders);
}

/** Only inside the `work` of `Host.settled`. Gives every rank the result. */
export async function runPipeline<A>(host: Host, given: Job<A>): Promise<A> {
  const { comm, terms } = host;
  const { untimed, onNotice } = terms.context;
  const job = checked(() => jobOf("run", given));
  const handlers = handlersIn(job);
  const planned = comm.rank === 0 ? plan(host, job) : undefined;
  // A failure elsewhere must not leave a writer's files behind, wherever this rank is waiting.
  const work = async (): Promise<unknown> => {
    const orders = await share(host, handlers, planned?.orders);
    for (const handler of handlers) await shares.get(handler)?.prepare?.();
    host.triggers.setInBarrier((host.inPipeline = true));
    const outcome = await terms.execute(comm, orders, { untimed, onNotice });
    host.triggers.setInBarrier((host.inPipeline = false));
    if (outcome) reportOn(outcome, onNotice);
    comm.hasPublished ||= Boolean(planned?.outputs.places.size);
    planned?.outputs.publish();
    return outcome?.value;
  };
  const result = await (planned?.outputs.hasFiles
    ? Promise.race([work(), comm.failed()]).finally(() => planned.outputs.discard())
    : work());
  return (await host.step("run").down(result, (value) => value)) as A;
}
