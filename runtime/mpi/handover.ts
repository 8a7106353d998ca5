// The first run of a job that the command starts on several nodes: it takes the compiled code to them.
import { broadcast, gather } from "../comm/collectives.js";
import { Comm } from "../comm/comm.js";
import type { Transport } from "../transport/transport.js";

/** Collective. Rank 0 gives `goods`, and `accept` gets them once on every other node. */
export async function handOver<Goods>(
  transport: Transport,
  goods: Goods | undefined,
  accept: (goods: Goods) => void,
): Promise<void> {
  const comm = new Comm(transport);
  const { nodes, nodeOf } = transport.layout!;
  try {
    const arrived = await broadcast(comm, () => goods!);
    if (comm.rank !== 0 && nodes[nodeOf[comm.rank]][0] === comm.rank) accept(arrived);
    await gather(comm, []);
  } catch (error) {
    const failure = comm.fail(error);
    if (comm.rank === 0) throw failure;
  } finally {
    comm.close();
  }
}
