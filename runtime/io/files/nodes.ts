// Inputs on the disks of several nodes: copies of the same files, or different files under one path.
import { statSync } from "node:fs";
import { hostname } from "node:os";
import type { FileSource } from "../../../src/file-source.js";
import { RunError } from "../../run-error.js";
import { unreadable } from "./file-errors.js";
import { OpenFile } from "./open-file.js";
import type { FileStamp } from "./paths.js";
import { planText, type TextPlan } from "./plan.js";

const DIGEST_READ_BYTES = 1 << 20;

const PLACEMENT_REMEDY =
  "Put the input on a shared file system, or copy it to the same path on every node. " +
  "If each node has its own part of the data, give the source the option perNode: true.";

export const differs = (path: string, how: string): RunError =>
  new RunError(
    "INPUT_DIFFERS",
    `${path} is not the same on every node: ${how}. Is something writing to it? ${PLACEMENT_REMEDY}`,
  );

/** This node's copy of a file that rank 0, on `origin`, has. Only its time may differ. */
export function copyOf({ path, size }: FileStamp, origin: string): FileStamp {
  let stats;
  try {
    stats = statSync(path);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code !== "ENOENT" && code !== "ENOTDIR") throw unreadable(path, cause);
    const message = `${path} is on ${origin}, but not on ${hostname()}. ${PLACEMENT_REMEDY}`;
    throw new RunError("INPUT_MISSING", message, { cause });
  }
  if (stats.size === size) return { path, size, modified: stats.mtimeMs };
  throw differs(path, `it has ${size} bytes on ${origin} and ${stats.size} on ${hostname()}`);
}

/** `pace` is awaited between reads. */
export async function digestOf(
  stamp: FileStamp,
  pace: () => Promise<void> | undefined,
): Promise<string> {
  const hash = (await import("node:crypto")).createHash("sha1");
  const bytes = Buffer.allocUnsafe(Math.min(stamp.size, DIGEST_READ_BYTES));
  const file = new OpenFile(stamp);
  try {
    for (let at = 0; at < stamp.size; at += bytes.length) {
      hash.update(bytes.subarray(0, file.read(bytes, 0, bytes.length, at)));
      await pace();
    }
  } finally {
    file.close();
  }
  return hash.digest("base64");
}

/** One node's part of a source. */
export interface NodePlan {
  readonly plan: TextPlan;
  /** By file: what is equal on two nodes only if they see the very same one. */
  readonly identities: readonly string[];
}

export function withIdentities(plan: TextPlan): NodePlan {
  const identities = plan.files.map((path) => {
    try {
      const { ino, size, ctimeNs } = statSync(path, { bigint: true });
      return `${ino} ${size} ${ctimeNs} ${path}`;
    } catch (cause) {
      throw unreadable(path, cause);
    }
  });
  return { plan, identities };
}

export function planOwnFiles(source: FileSource, ranks: number): TextPlan {
  try {
    return planText(source, ranks);
  } catch (error) {
    if (!(error instanceof RunError) || error.code !== "NO_INPUT") throw error;
    const remedy = "With perNode, every node needs its part, even if that is an empty file.";
    throw new RunError("NO_INPUT", `${error.message} ${remedy}`);
  }
}

function refuseShared(parts: readonly NodePlan[], hosts: readonly string[]): void {
  const seen = new Map<string, number>();
  parts.forEach(({ plan, identities }, node) =>
    identities.forEach((identity, file) => {
      if (!seen.has(identity)) return void seen.set(identity, node);
      throw new RunError(
        "INPUT_SHARED",
        `${plan.files[file]} is one and the same file on ${hosts[seen.get(identity)!]} and on ` +
          `${hosts[node]}, so perNode would count its rows twice. Leave the option out.`,
      );
    }),
  );
}

/** All nodes' files as one input, node after node. */
export function joinPlans(parts: readonly NodePlan[], hosts: readonly string[]): TextPlan {
  refuseShared(parts, hosts);
  const plans = parts.map(({ plan }) => plan);
  let filesBefore = 0;
  const splits = plans.flatMap((plan) => {
    const offset = (filesBefore += plan.files.length) - plan.files.length;
    return plan.splits.map((split) => ({
      ...split,
      first: split.first + offset,
      last: split.last + offset,
    }));
  });
  return {
    ...plans[0],
    files: plans.flatMap(({ files }) => files),
    sizes: plans.flatMap(({ sizes }) => sizes),
    modified: plans.flatMap(({ modified }) => modified),
    splits,
    splitsByNode: plans.map((plan) => plan.splits.length),
    hosts: plans.flatMap(({ files }, node) => files.map(() => hosts[node])),
  };
}
