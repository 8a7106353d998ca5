// A rank other than 0: it serves the script's runs until rank 0 says that the job is over.
import { inspect } from "node:util";
import { asRunError } from "../comm/failure.js";
import { RunError } from "../run-error.js";
import type { Transport } from "../transport/transport.js";
import { afterExitListeners } from "./exit.js";
import type { Joined } from "./join.js";
import type { Start } from "./notices.js";
import { GRACE_MS, report } from "./report.js";
import { follow } from "./surroundings.js";
import { type Role, World } from "./world.js";

/** One run. It reports its own failure to rank 0. */
export type Serve = (transport: Transport, start: Start) => Promise<void>;

const ORPHAN_CHECK_MS = 1000;

/** A rank that has done its part may still lie on others' way. */
async function relayUntilEnd(transport: Transport): Promise<void> {
  try {
    for (;;) if (!transport.receive()) await transport.wait();
  } catch {
    // That is how the end is told.
  }
}

export class Servant implements Role {
  private readonly world: World;
  private isExiting = false;
  private isFinished = false;

  constructor(
    joined: Joined,
    private readonly serve: Serve,
  ) {
    this.world = new World(joined, this);
    this.world.poller.keepAlive(true);
    process.on("uncaughtException", (error) => {
      const origin = "outside any handler, as from a timer or a promise that nothing awaits";
      this.stop(`an error was thrown ${origin}: ${inspect(error)}`);
    });
    afterExitListeners((status) => {
      this.isExiting = true;
      if (this.isFinished) return;
      this.stop(`its process exited with code ${status}. Does a handler call process.exit?`);
    });
    // A launcher, or a program in between, that is killed outright cannot take its ranks with it.
    const parent = process.ppid;
    const checkParent = (): void => {
      if (process.ppid !== parent) this.stop("the process that started it has gone.");
    };
    setInterval(checkParent, ORPHAN_CHECK_MS).unref();
  }

  onStart(start: Start, transport: Transport | undefined): void {
    // The order may come while another run's handler waits to send.
    queueMicrotask(() => {
      try {
        follow(start.surroundings);
      } catch (error) {
        return this.world.break(asRunError(error));
      }
      if (transport) void this.serve(transport, start).then(() => relayUntilEnd(transport));
    });
  }

  /** Rank 0 has been told. It gets a moment to report that, clean up and end the job in good order. */
  onBreak(error: RunError): void {
    const deadline = performance.now() + GRACE_MS;
    while (!this.isFinished && performance.now() < deadline) this.world.doze();
    if (this.isFinished) return;
    report(error);
    this.world.abort(1);
  }

  onFinish(): void {
    this.isFinished = true;
    this.world.finalize();
    if (this.world.broken) process.exitCode ||= 1;
    if (!this.isExiting) process.exit();
  }

  private stop(why: string): void {
    const { rank, hosts, nodeOf } = this.world.roll;
    const where = hosts.length > 1 ? ` on ${hosts[nodeOf[rank]]}` : "";
    this.world.break(new RunError("RANK_LOST", `Rank ${rank}${where} stopped: ${why}`));
  }
}
