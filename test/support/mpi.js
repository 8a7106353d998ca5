// Starts programs under Open MPI and MPICH, on this machine and over loopback only.
import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { root } from "./programs.js";
import { scratch } from "./scratch.js";
import { needing } from "./shared-data.js";

const LIMIT_MS = 120_000;
const notePid = fileURLToPath(new URL("note-pid.cjs", import.meta.url));

export const isInstalled = (program) =>
  process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));

/** `pinned` keeps the MPI to one network interface, and gives the launcher's flags and variables. */
export const mpis = [
  {
    name: "Open MPI",
    launcher: "mpirun.openmpi",
    library: "libmpi.so.40",
    pinned: (device) => ({
      flags: ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none"],
      env: {
        OMPI_MCA_pml: "ob1",
        OMPI_MCA_btl: "self,vader,tcp",
        OMPI_MCA_osc: "sm",
        OMPI_MCA_btl_tcp_if_include: device,
        OMPI_MCA_oob_tcp_if_include: device,
        // By default the launcher pauses for a second between each of its signals.
        OMPI_MCA_odls_base_sigkill_timeout: "0",
      },
    }),
  },
  {
    name: "MPICH",
    launcher: "mpiexec.mpich",
    library: "libmpich.so.12",
    pinned: (device) => ({
      flags: ["-iface", device],
      env: { UCX_TLS: device === "lo" ? "self,sm" : "self,tcp", UCX_NET_DEVICES: device },
    }),
  },
];

/** `test`, or a stand-in that says that this MPI is missing. */
export const withMpi = ({ name, launcher }, test) => needing(name, isInstalled(launcher), test);

export const rankflow = (...args) => [process.execPath, `${root}dist/cli.js`, "run", ...args];

function isRunning(pid) {
  try {
    return !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, "latin1"));
  } catch {
    return false;
  }
}

/**
 * Resolves to `{ status, stdout, stderr, seconds, left }`, where `left` lists the job's Node processes
 * that outlived it. `onOutput` gets all of standard output so far, whenever there is more,
 * and a function that lists those processes while they run.
 */
export function launch([program, ...args], { cwd = root, env, onOutput, lingerMs = 2000 } = {}) {
  const pids = join(scratch({ pids: "" }), "pids");
  const NODE_OPTIONS = `--require ${JSON.stringify(notePid)} ${env?.NODE_OPTIONS ?? ""}`;
  const started = performance.now();
  // Open MPI gives its ranks a terminal, on which Node would colour numbers.
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, NO_COLOR: "1", ...env, NODE_OPTIONS, PIDS_FILE: pids },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => onOutput?.(output.stdout + text, running));
  for (const name of Object.keys(output)) {
    child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  }
  const running = () => readFileSync(pids, "utf8").split("\n").filter(Boolean).filter(isRunning);
  const killAll = () => {
    for (const pid of running()) process.kill(Number(pid), "SIGKILL");
    child.kill("SIGKILL");
  };
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      killAll();
      reject(new Error(`${program} did not end\n${output.stdout}\n${output.stderr}`));
    }, LIMIT_MS);
    child.on("error", reject).on("close", async (status) => {
      clearTimeout(timer);
      const seconds = (performance.now() - started) / 1000;
      // A process that has been sent its signal takes a moment to go.
      for (let tries = 0; tries < lingerMs / 50 && running().length > 0; tries++) {
        await new Promise((wake) => setTimeout(wake, 50));
      }
      const left = running();
      killAll();
      resolve({ status, ...output, seconds, left });
    });
  });
}

/** `mpirun -n RANKS COMMAND…`. See `launch` for the options and the result. */
export function mpirun(mpi, ranks, command, options = {}) {
  const { flags, env } = mpi.pinned("lo");
  return launch([mpi.launcher, ...flags, "-n", String(ranks), ...command], {
    ...options,
    env: { ...env, ...options.env },
  });
}
