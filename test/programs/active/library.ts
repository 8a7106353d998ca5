// Code that a body imports, and that sends handlers with imports of their own.
import { basename } from "node:path";
import type { Comm } from "rankflow/active";

export const double = (value: number): number => 2 * value;

export function nameOnRank(comm: Comm, rank: number, path: string): Promise<string> {
  return comm.call(rank, () => `${basename(path)} ${comm.rank}`);
}
