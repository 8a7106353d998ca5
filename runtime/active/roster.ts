// The objects that every rank creates in the same order. A position in that order names the same
// object everywhere, which is how a captured container comes to mean the receiver's.
import type { Claim } from "../comm/tree.js";
import { absorb } from "../random.js";
import type { Host } from "./host.js";
import type { Reader } from "./messages/reader.js";

/** Code that came with a message. */
export type Code = (...args: unknown[]) => unknown;

/** One kind of message that a shared object receives. */
export interface Port {
  readonly owner: number;
  readonly index: number;
  /** What an error calls the code that comes with the message. */
  readonly role: string;
  /** Handles a run of `count` messages, and has to read exactly `arity` values for each. */
  readonly receive: (reader: Reader, code: Code, arity: number, count: number) => void;
}

/** A shared object's id, and then whatever names one of its members. */
export type Address = readonly [id: number, ...member: number[]];

/** Travels as an address. */
export abstract class Handle {
  abstract address(): Address;
}

/** One rank's part of an object that all ranks have. */
export abstract class Shared extends Handle {
  readonly id: number;
  readonly ports: Port[] = [];
  /** What messages call it, such as "map 2". */
  readonly label: string;

  /** `kind` and `detail` have to be the same on every rank. */
  constructor(
    protected readonly host: Host,
    protected readonly kind: string,
    detail = "",
  ) {
    super();
    this.id = host.enrol(this, kind, detail);
    this.label = `${kind} ${this.id - BUILT_IN + 1}`;
  }

  address(): Address {
    return [this.id];
  }

  /** The handle for the rest of an address. */
  member?(address: readonly number[]): Handle;

  /** `receive` handles one message. */
  protected port(role: string, receive: (reader: Reader, code: Code, arity: number) => void): Port {
    return this.runPort(role, (reader, code, arity, count) => {
      for (let at = 0; at < count; at++) receive(reader, code, arity);
    });
  }

  protected runPort(role: string, receive: Port["receive"]): Port {
    const port = { owner: this.id, index: this.ports.length, role, receive };
    this.ports.push(port);
    return port;
  }
}

/** The calls, the callbacks and the comm itself come first. */
const BUILT_IN = 3;
const SHOWN = 4;

/** How to mend ranks that disagree about their shared objects. */
export const CONTAINER_REMEDY =
  "Every rank must create the same containers, groups and perRank values, in the same order.";

/** One rank's shared objects, in the order of their creation. */
export class Roster {
  readonly objects: Shared[] = [];
  /** What users' code is given for each. */
  readonly faces: Shared[] = [];
  /** By the number of objects: a hash of what they are. */
  readonly digests = [0];
  private readonly names: string[] = [];

  add(object: Shared, face: Shared, name: string): number {
    let digest = this.digests.at(-1)!;
    for (let at = 0; at < name.length; at++) digest = absorb(digest, name.charCodeAt(at));
    this.digests.push(digest);
    this.names.push(name.length > 60 ? `${name.slice(0, 60)}…` : name);
    this.faces.push(face);
    return this.objects.push(object) - 1;
  }

  /** Undefined for an object that this rank has not created. */
  resolve([id, ...member]: Address): Handle | undefined {
    return member.length === 0 ? this.faces[id] : this.objects[id].member!(member);
  }

  /** The first `count` objects, in words. */
  describe(count = this.objects.length): string {
    if (count <= BUILT_IN) return "nothing";
    const last = this.names.slice(Math.max(BUILT_IN, count - SHOWN), count).join(", ");
    const earlier = count - BUILT_IN - SHOWN;
    if (earlier <= 0) return `[${last}]`;
    return `[${earlier} earlier ones with checksum ${this.digests[count - SHOWN] >>> 0}, ${last}]`;
  }

  /** For a collective to check. */
  claims(count = this.objects.length): Claim[] {
    const claim = (words: string): Claim => ({
      words,
      code: "CONTAINER_MISMATCH",
      remedy: CONTAINER_REMEDY,
    });
    return [
      claim(`had created ${this.describe(count)}`),
      claim(`had created objects with checksum ${this.digests[count] >>> 0}`),
    ];
  }
}
