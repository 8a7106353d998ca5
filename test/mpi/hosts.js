// Hosts made of namespaces. Each has its own network device, name, shared memory and disk, and all
// are joined by a bridge in one more namespace, so none has a way to any other address.
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { launch } from "../support/mpi.js";
import { write } from "../support/project.js";
import { scratch } from "../support/scratch.js";

const ip = (words) => execFileSync("ip", words.split(" "));
const prefix = `rankflow-${process.pid}`;

export function canMakeHosts() {
  if (spawnSync("ip", ["netns", "add", prefix]).status !== 0) return false;
  ip(`netns del ${prefix}`);
  return spawnSync("unshare", ["--uts", "--mount", "true"]).status === 0;
}

export function makeHosts(names) {
  const folder = scratch();
  const addressOf = (name) => `10.77.0.${names.indexOf(name) + 1}`;
  /** On each host, this path leads to that host's own disk. */
  const local = join(folder, "local");
  const diskOf = (name) => join(folder, "disks", name);
  const made = [];
  process.on("exit", () => made.forEach((namespace) => ip(`netns del ${namespace}`)));
  const add = (namespace) => {
    ip(`netns add ${namespace}`);
    made.push(namespace);
  };

  add(prefix);
  ip(`-n ${prefix} link add switch up type bridge`);
  mkdirSync(local);
  for (const name of names) {
    const own = `${prefix}-${name}`;
    add(own);
    ip(`-n ${prefix} link add ${name} up master switch type veth peer name eth0 netns ${own}`);
    ip(`-n ${own} address add ${addressOf(name)}/24 dev eth0`);
    for (const device of ["lo", "eth0"]) ip(`-n ${own} link set ${device} up`);
    // Open MPI's launcher waits for a silent host until the kernel gives up, by default for 15 minutes.
    const retries = "echo 4 > /proc/sys/net/ipv4/tcp_retries2";
    execFileSync("ip", ["netns", "exec", own, "sh", "-c", retries]);
    mkdirSync(diskOf(name), { recursive: true });
  }

  // Stands in for rsh. Like it, it takes a host and words for a shell.
  const shell = join(folder, "remote-shell");
  write(folder, {
    hosts: `127.0.0.1 localhost\n${names.map((name) => `${addressOf(name)} ${name}\n`).join("")}`,
    "remote-shell": `#!/bin/sh
host=$1; shift
exec ip netns exec "${prefix}-$host" unshare --uts --mount sh -c "hostname $host &&
  mount --bind ${folder}/hosts /etc/hosts && mount -t tmpfs shm /dev/shm &&
  mount --bind ${diskOf("$host")} ${local} && $*"
`,
  });
  chmodSync(shell, 0o755);

  return {
    local,
    diskOf,
    /** The host's own device stays up, as it does when a cable further on is pulled. */
    cut: (name) => ip(`-n ${prefix} link set ${name} nomaster`),
    mend: (name) => ip(`-n ${prefix} link set ${name} master switch`),

    /** From the first host. `slots` is the number of ranks on each. */
    mpirun(mpi, slots, command, options = {}) {
      const { flags, env } = mpi.pinned("eth0");
      const list = names.map((name, at) => `${name}:${slots[at]}`).join();
      const placing =
        mpi.name === "MPICH"
          ? ["-launcher", "rsh", "-launcher-exec", shell, "-hosts", list]
          : ["--mca", "plm_rsh_agent", shell, "--mca", "routed", "direct", "--host", list];
      const ranks = slots.reduce((a, b) => a + b);
      const words = [mpi.launcher, ...flags, ...placing, "-n", ranks, ...command];
      const line = `exec ${words.map((word) => `'${word}'`).join(" ")}`;
      return launch([shell, names[0], line], { ...options, env: { ...env, ...options.env } });
    },
  };
}
