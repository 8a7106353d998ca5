import type { Comparison } from "./columns.js";

/** Past this, the keys would take more memory than turning items away saves. */
export const MOST_BARRED = 2 ** 17;

/** Turns away keys that cannot be among the first `limit`, given the keys before them. */
export class Bar {
  private keys: Array<{ key: unknown }> = [];
  private last: { key: unknown } | undefined;

  constructor(
    private readonly limit: number,
    private readonly compareKeys: Comparison,
    private readonly tiesLose: boolean,
  ) {}

  admits(key: unknown): boolean {
    const { keys, last, limit, compareKeys } = this;
    const order = last ? compareKeys(key, last.key) : -1;
    if (order > 0 || (order === 0 && this.tiesLose)) return false;
    if (keys.push({ key }) <= 2 * limit) return true;
    this.keys = keys.sort((a, b) => compareKeys(a.key, b.key)).slice(0, limit);
    this.last = this.keys.at(-1);
    return true;
  }
}
