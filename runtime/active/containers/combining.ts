import { KeyTable } from "../../containers/key-table.js";
import { registry } from "../../shipping/registry.js";
import type { Host } from "../host.js";
import type { Cache } from "../messages/post.js";
import type { Port } from "../roster.js";

type Combine = (left: never, right: never) => unknown;

/** What a key is taken to cost, here and then in a frame. */
const KEY_BYTES = 64;
/** Fewer updates a key than this, and looking keys up costs more than it saves. */
const WORTHWHILE = 1.5;
/** How many updates, for each one that was held in vain, are sent as they come. */
const RESPITE = 32;
const SMALL_TABLE = 64;

/** Equal for two functions that are sure to do the same, and undefined where that is not known. */
function identityOf(combine: Combine): object | undefined {
  if (typeof combine !== "function") return undefined;
  const site = registry.Stamp.siteOf(combine);
  if (site) return site.captures.length === 0 ? site : undefined;
  return registry.origins.get(combine)?.kind === "constant" ? combine : undefined;
}

/**
 * Combines one container's updates to a key on the rank that makes them, in a table of bounded
 * size. Each goes to `port` as a key and a value. Where keys hardly repeat it stands aside.
 */
export class Combining<K> implements Cache {
  private table = new KeyTable();
  private values: unknown[] = [];
  private combine!: Combine;
  private identity: object | undefined;
  private updates = 0;
  private bytes = 0;
  private respite = 0;
  /** The most keys that the table has had room for. */
  private peak = 0;

  constructor(
    private readonly host: Host,
    private readonly port: Port,
    private readonly ownerOf: (key: K) => number,
    /** For a port that knows how to combine, so that no code goes with its messages. */
    private readonly fixed?: Combine,
  ) {}

  add(key: K, value: unknown, combine: Combine): void {
    const { post, terms, comm } = this.host;
    comm.trace?.touched(this.host.roster.objects[this.port.owner].label, key);
    const identity = this.fixed ?? identityOf(combine);
    // An object would have to be copied to be held, which is most of what sending it costs.
    const isHeld = identity !== undefined && Object(value) !== value && terms.context.fast;
    if (this.updates > 0 && (!isHeld || identity !== this.identity)) post.drainCaches();
    if (!isHeld || (this.respite > 0 && this.updates === 0 && this.respite--)) {
      return this.send(key, value, combine);
    }
    const slot = this.slotOf(key);
    if (this.updates++ === 0) {
      [this.combine, this.identity] = [combine, identity];
      post.hold(this);
    }
    if (typeof value === "string") this.bytes += 2 * value.length;
    if (slot < this.values.length) {
      this.values[slot] = this.combined(this.values[slot], value);
    } else {
      this.values.push(value);
      this.bytes += KEY_BYTES;
    }
    if (this.bytes + 8 * this.table.keys.end >= comm.budget) {
      post.drainCaches();
    }
    post.end();
  }

  drain(): void {
    const { table, values, updates } = this;
    values.forEach((value, slot) => this.send(table.keys.keyAt(slot) as K, value, this.combine));
    if (updates < WORTHWHILE * values.length) this.respite = RESPITE * updates;
    // Clearing takes as long as the table is large, however little is in it.
    this.peak = Math.max(this.peak, values.length);
    if (this.peak > SMALL_TABLE + 8 * values.length) [this.table, this.peak] = [new KeyTable(), 0];
    else table.clear();
    this.values = [];
    this.updates = this.bytes = this.table.keys.end = 0;
  }

  private combined(left: unknown, right: unknown): unknown {
    const { combine } = this;
    try {
      return combine(left as never, right as never);
    } catch (error) {
      throw this.host.fail(error, this.port.role, combine);
    }
  }

  private slotOf(key: K): number {
    if (typeof key !== "object") return this.table.slotOf(key);
    const slot = this.table.find(key);
    return slot >= 0 ? slot : this.table.slotOf(this.host.codec.copy(key));
  }

  private send(key: K, value: unknown, combine: Combine): void {
    const { post } = this.host;
    const code = this.fixed ? undefined : (combine ?? null);
    const box = post.append(this.ownerOf(key), this.port, code, 2);
    box.write(key);
    box.write(value);
    post.end();
  }
}
