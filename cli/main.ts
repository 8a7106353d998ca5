#!/usr/bin/env node
import { createRequire } from "node:module";
import { CompileError } from "../compiler/diagnostic.js";
import { detectLaunch } from "../runtime/mpi/launch.js";
import { build } from "./build.js";
import { check } from "./check.js";
import { columns } from "./command.js";
import { explain } from "./explain.js";
import { UsageError } from "./flags.js";
import { run } from "./run.js";

const commands = [run, build, check, explain];

const help = `Usage: rankflow COMMAND [OPTIONS]

Commands:
${columns(commands.map(({ name, summary }) => [name, summary]))}
Options:
${columns([
  ["-h, --help", "Show this help, or after a command that command's."],
  ["-v, --version", "Show the version."],
])}
Exit status: 0 for success, 1 for a compile error or a failed run, 2 for a faulty command line.
`;

const [name, ...args] = process.argv.slice(2);
const commandNamed = (wanted: string): (typeof commands)[number] | undefined =>
  commands.find((command) => command.name === wanted);

async function dispatch(): Promise<void> {
  const command = commandNamed(name);
  if (command) return command.start(args);
  if (name === "--help" || name === "-h" || name === "help") {
    process.stdout.write(commandNamed(args[0])?.help ?? help);
  } else if (name === "--version" || name === "-v") {
    console.log(
      (createRequire(import.meta.url)("rankflow/package.json") as { version: string }).version,
    );
  } else if (name === undefined) {
    process.stderr.write(help);
    process.exitCode = 2;
  } else {
    const hint = /\.[cm]?[jt]sx?$/.test(name) ? ` To run it: rankflow run ${name}` : "";
    throw new UsageError(`There is no command ${JSON.stringify(name)}.${hint}`);
  }
}

dispatch().catch((error: unknown) => {
  if (error instanceof UsageError && detectLaunch()?.rank) {
    // Rank 0 has the same command line and says what is wrong, unless a launcher stops it first.
    setTimeout(() => {}, 2000);
  } else if (error instanceof UsageError) {
    console.error(
      `rankflow: ${error.message}\nSee rankflow ${commandNamed(name) ? `${name} ` : ""}--help.`,
    );
  } else if (error instanceof CompileError) console.error(error.message);
  else if (error instanceof Error && "syscall" in error)
    console.error(`rankflow: ${error.message}`);
  else throw error;
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
