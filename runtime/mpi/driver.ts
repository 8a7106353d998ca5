// Rank 0 of an MPI job: it lends the other ranks to the script's runs, and dismisses them at exit.
import { inspect } from "node:util";
import type { Crew } from "../crew.js";
import type { Cluster } from "../launcher.js";
import { RunError } from "../run-error.js";
import type { Routing } from "../transport/routes.js";
import type { Transport } from "../transport/transport.js";
import { afterExitListeners } from "./exit.js";
import { type Joined, nameOf } from "./join.js";
import { GRACE_MS, print } from "./report.js";
import { watchSurroundings } from "./surroundings.js";
import { type Role, tagOf, World } from "./world.js";

export class Driver implements Cluster, Role {
  readonly size: number;
  readonly home = new URL(".", import.meta.url).href;
  private readonly world: World;
  private readonly changes = watchSurroundings();
  /** The runs that the process should stay alive for. */
  private readonly awaited = new Set<number>();
  private started: Transport | undefined;
  private runs = 0;
  private checks = 0;
  private uncaught: { readonly error: unknown } | undefined;

  constructor(joined: Joined) {
    this.world = new World(joined, this);
    this.size = this.world.size;
    process.on("uncaughtExceptionMonitor", (error) => {
      if (process.listenerCount("uncaughtException") === 0) this.uncaught = { error };
    });
    afterExitListeners((status) => this.dismissAll(status));
  }

  get broken(): RunError | undefined {
    return this.world.broken;
  }

  /** Before any run: gives `goods` to each other node, if there is any. */
  async handOver(goods: () => unknown): Promise<void> {
    if (this.world.roll.hosts.length === 1) return;
    const { handOver } = await import("./handover.js");
    const given = goods();
    const crew = this.begin(this.size, undefined, true);
    await handOver(crew.transport, given, () => {}).finally(() => crew.dismiss(true));
  }

  hire(size: number, routing: Routing | undefined): Crew {
    return this.begin(size, routing, false);
  }

  onStart(_: unknown, transport: Transport | undefined): void {
    this.started = transport;
  }

  onBreak(): void {}

  onFinish(): void {
    this.world.finalize();
  }

  private begin(size: number, routing: Routing | undefined, isHandover: boolean): Crew {
    const { world } = this;
    while (world.sessions.has(tagOf(this.runs))) this.runs++;
    const run = this.runs++;
    world.obey({ kind: "start", run, size, routing, isHandover, surroundings: this.changes() });
    let isOver = false;
    const keepAlive = (alive: boolean): void => {
      if (alive && !isOver) this.awaited.add(run);
      else this.awaited.delete(run);
      world.poller.keepAlive(this.awaited.size > 0);
    };
    keepAlive(true);
    return {
      transport: this.started!,
      keepAlive,
      dismiss: (succeeded) => {
        if (isOver) return;
        isOver = true;
        keepAlive(false);
        world.obey({ kind: "end", run });
        if (!succeeded) this.expectAllBack();
      },
    };
  }

  /** A process cannot be stopped and replaced as a thread can. Later runs must not wait for ever. */
  private expectAllBack(): void {
    const { world } = this;
    const check = ++this.checks;
    world.obey({ kind: "check", check });
    const look = (): void => {
      world.poll();
      const rank = this.firstSilent(check);
      if (rank === undefined) return;
      const error = new RunError(
        "RANK_STUCK",
        `A run failed ${world.roll.timeoutMs / 1000} s ago, and ${nameOf(world.roll, rank)} is still busy. ` +
          "Look for an endless loop in a handler. If it is only slow, raise RANKFLOW_MPI_TIMEOUT.",
      );
      for (const session of world.sessions.values()) session.end(error);
      setTimeout(look, GRACE_MS / 4).unref();
    };
    setTimeout(look, world.roll.timeoutMs).unref();
  }

  /** Orders reach a rank through lower ones, so the lowest that is silent is itself the cause. */
  private firstSilent(check: number): number | undefined {
    for (let rank = 1; rank < this.size; rank++) {
      if ((this.world.lastChecks[rank] ?? 0) < check) return rank;
    }
    return undefined;
  }

  /** MPI may be finalized only when no message is under way, so ranks count until none is. */
  private dismissAll(status: number): void {
    const { world } = this;
    const isTroubled =
      status !== 0 || world.sessions.size > 0 || this.firstSilent(this.checks) !== undefined;
    const deadline = performance.now() + (isTroubled ? GRACE_MS / 2 : world.roll.timeoutMs);
    const hasHope = (): boolean => !world.isCutOff && performance.now() < deadline;
    for (let call = 0; hasHope(); call++) {
      world.obey({ kind: "call", call });
      while (world.calls.has(call) && hasHope()) world.doze();
      if (!world.calls.has(call) && world.lastBalance === 0) return world.obey({ kind: "finish" });
    }
    // Node prints an uncaught error after this, which is too late.
    if (this.uncaught) print(inspect(this.uncaught.error));
    if (status === 0 && !world.isCutOff) {
      print("rankflow: the script has ended, but a rank is still busy, so the job is aborted.");
    }
    world.abort(status || (world.broken ? 1 : 0));
  }
}
