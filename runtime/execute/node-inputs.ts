// Rank 0 has planned the inputs from what it sees. Before a run on several nodes reads anything,
// the other nodes confirm that they have the same, or with `perNode` add what they have.
import type { FileSource } from "../../src/file-source.js";
import { allGather, allReduce } from "../comm/collectives.js";
import type { Comm } from "../comm/comm.js";
import { Collective, entering } from "../comm/tree.js";
import {
  copyOf,
  differs,
  digestOf,
  joinPlans,
  planOwnFiles,
  withIdentities,
} from "../io/files/nodes.js";
import { stampOf, type TextPlan } from "../io/files/plan.js";
import type { InputPlan } from "../io/input.js";
import { RunError } from "../run-error.js";

/** This rank among the nodes. */
interface Seat {
  readonly comm: Comm;
  readonly hosts: readonly string[];
  readonly node: number;
  /** The ranks on its node, itself too. */
  readonly members: readonly number[];
  readonly nodesInRun: number;
}

/** By file. */
type Digests = Map<number, { readonly digest: string; readonly host: string }>;

async function addNodes(seat: Seat, source: FileSource, first: TextPlan): Promise<TextPlan> {
  const { comm, hosts, node, members, nodesInRun } = seat;
  if (nodesInRun < hosts.length) {
    throw new RunError(
      "TOO_FEW_RANKS",
      `This run reads with perNode, but has no rank on ${hosts[nodesInRun]}, whose files would be ` +
        "left out. Let it use all ranks.",
    );
  }
  const plan = (): TextPlan =>
    node === 0 ? first : planOwnFiles({ ...source, options: first.options }, comm.size);
  // Nodes are in the order of their first ranks, which is the order that values are gathered in.
  const parts = await allGather(comm, comm.rank === members[0] ? [withIdentities(plan())] : []);
  return joinPlans(parts, hosts);
}

/** A file with rank 0's size and time is taken to be its file. One with another time is compared whole. */
async function confirmCopies(seat: Seat, plan: TextPlan): Promise<TextPlan> {
  const { comm, hosts, node, members } = seat;
  const place = members.indexOf(comm.rank);
  const isOwn = (file: number): boolean => file % members.length === place;
  const times = new Map<number, number>();
  for (let file = place; node !== 0 && file < plan.files.length; file += members.length) {
    const { modified } = copyOf(stampOf(plan, file), hosts[0]);
    if (modified !== plan.modified[file]) times.set(file, modified);
  }
  const doubtful = await allReduce(comm, [...times.keys()], (a, b) => [...new Set([...a, ...b])]);
  if (doubtful.length === 0) return plan;

  const own: Digests = new Map();
  for (const file of doubtful.filter(isOwn)) {
    const stamp = { ...stampOf(plan, file), modified: times.get(file) ?? plan.modified[file] };
    own.set(file, { digest: await digestOf(stamp, () => comm.pace()), host: hosts[node] });
  }
  await allReduce(comm, own, (left, right) => {
    for (const [file, theirs] of right) {
      const ours = left.get(file) ?? theirs;
      left.set(file, ours);
      if (ours.digest === theirs.digest) continue;
      throw differs(plan.files[file], `its contents on ${ours.host} and ${theirs.host} differ`);
    }
    return left;
  });

  const neighbours = new Collective(comm, { id: 0, place, members }, comm.nextCollective(), [
    entering("compared copies of files"),
  ]);
  const gathered = await neighbours.up([...times], (a, b) => a.concat(b));
  const onNode = new Map(await neighbours.down(gathered, (all) => all));
  return { ...plan, modified: plan.modified.map((time, file) => onNode.get(file) ?? time) };
}

/** Collective: the inputs as this rank is to read them. */
export async function inputsOnNodes(
  comm: Comm,
  inputs: ReadonlyMap<FileSource, InputPlan>,
): Promise<Map<FileSource, InputPlan>> {
  const { hosts = [], nodes, nodeOf } = comm.transport.layout!;
  const node = nodeOf[comm.rank];
  const seat = { comm, hosts, node, members: nodes[node], nodesInRun: nodes.length };
  const settled = new Map<FileSource, InputPlan>();
  for (const [source, plan] of inputs as ReadonlyMap<FileSource, TextPlan>) {
    const { perNode } = source.options;
    settled.set(source, await (perNode ? addNodes(seat, source, plan) : confirmCopies(seat, plan)));
  }
  return settled;
}
