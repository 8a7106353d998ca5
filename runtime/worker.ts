// The entry point of a rank's thread. It serves one run after another.
import { parentPort } from "node:worker_threads";
import { serve } from "./execute/serve.js";
import { type Seat, ThreadTransport } from "./transport/threads.js";

export { serve };

// Under MPI a rank is a process, which takes only `serve`.
parentPort?.on("message", (seat: Seat) => void serve(new ThreadTransport(seat)));
