import type { Rule } from "../../../src/arguments.js";
import type { Remote } from "../../../src/remote.js";
import type { NumericArray, DistributedWindow } from "../api/indexed.js";
import type { Host } from "../host.js";
import { expect, expectRange, expectRank, finished } from "../misuse.js";
import { type Port, Shared } from "../roster.js";
import { pieceLength, sliceOf, someValues } from "./indexed.js";

const kinds = [
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
];

const kindOf = (value: unknown): (typeof kinds)[number] | undefined =>
  kinds.find((kind) => value instanceof kind);

/** What a window can open. */
export const aNumericArray: Rule = {
  expected: "a typed array, such as a Float64Array",
  accepts: (value) => kindOf(value) !== undefined,
};

/** One rank's part of a window. The code treats bigints as it does numbers. */
export class RankWindow<T extends NumericArray> extends Shared implements DistributedWindow<T> {
  private readonly getting = this.port("get", (reader) => {
    const [ticket, start, end] = reader.values(3) as number[];
    const { buffer, byteOffset } = this.range(start, end);
    const Kind = kindOf(this.local) as Float64ArrayConstructor;
    this.host.calls.answer(reader.from, ticket, new Kind(buffer, byteOffset, end - start).slice());
  });

  private readonly putting = this.port("asyncPut", (reader) => {
    const [start, values] = reader.values(2) as [number, number[]];
    this.range(start, start + values.length).set(values);
  });

  private readonly accumulating = this.port("asyncAccumulate", (reader, combine) => {
    const [start, values] = reader.values(2) as [number, number[]];
    const cells = this.range(start, start + values.length);
    for (let at = 0; at < values.length; at++) {
      if (combine) cells[at] = finished(combine(cells[at], values[at])) as number;
      else cells[at] += values[at];
    }
  });

  constructor(
    host: Host,
    readonly local: T,
  ) {
    super(host, "window", ` of ${kindOf(local)!.name}`);
  }

  get(rank: number, start: number, end: number): Promise<T> {
    this.check("get", rank, start, end);
    return this.host.calls.ask(rank, this.getting, undefined, [start, end]);
  }

  asyncPut(rank: number, start: number, values: ArrayLike<T[number]>): void {
    this.send(this.putting, rank, start, values, undefined);
  }

  asyncAccumulate(
    rank: number,
    start: number,
    values: ArrayLike<T[number]>,
    combine?: Remote<(left: T[number], right: T[number]) => T[number]>,
  ): void {
    this.send(this.accumulating, rank, start, values, combine);
  }

  private check(caller: string, rank: number, start: number, end: number): void {
    expectRank(caller, rank, this.host.comm.size);
    expectRange(this.label, start, end, Infinity);
  }

  private send(
    port: Port,
    rank: number,
    start: number,
    values: ArrayLike<unknown>,
    combine: object | undefined,
  ): void {
    expect(port.role, "the values", values, someValues);
    this.check(port.role, rank, start, start + values.length);
    const type = kindOf(this.local)!.name.startsWith("Big") ? "bigint" : "number";
    const anElement = { expected: `a ${type}`, accepts: (value: unknown) => typeof value === type };
    const step = pieceLength(this.host.comm.budget);
    for (let from = 0; from < values.length; from += step) {
      const part = sliceOf(values, from, Math.min(values.length, from + step));
      for (const value of part) expect(port.role, "each value", value, anElement);
      this.host.post.send(rank, port, combine, [start + from, part]);
    }
  }

  private range(start: number, end: number): Float64Array {
    expectRange(`${this.label} on rank ${this.host.comm.rank}`, start, end, this.local.length);
    return this.local.subarray(start, end) as Float64Array;
  }
}
