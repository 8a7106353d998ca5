// A parcel is a manifest, which says what code to make, followed by one packed graph of values.
// The graph refers to code by its position in `nodes`. This format never leaves a run.
import type { Operation } from "./origin.js";

export interface TableAddress {
  readonly key: string;
  readonly build: string;
  readonly url: string;
  readonly sidecar?: string | undefined;
}

export type SiteAddress = readonly [table: number, entry: number];

/** A run of consecutive values in the graph. */
export type Span = readonly [first: number, count: number];

export type CodeNode = { readonly site: SiteAddress } & (
  | { readonly kind: "constant" }
  | { readonly kind: "closure"; readonly captures: Span; readonly properties?: number }
  | {
      readonly kind: "class";
      readonly id: string;
      readonly serial: number;
      readonly captures: Span;
      /** Where its changed statics are in the graph; its changed methods come next. */
      readonly members: number;
      readonly state: readonly StateCheck[];
    }
  | {
      readonly kind: "recipe";
      readonly serial: number;
      readonly operation: Operation;
      readonly inputs: Span;
      readonly perRank: boolean;
    }
);

/** What the driver saw in a module that ranks load for themselves. */
export interface StateCheck {
  readonly key: string;
  readonly build: string;
  readonly byText: boolean;
  readonly fingerprints: ReadonlyArray<readonly [variable: string, fingerprint: number]>;
}

export interface Manifest {
  readonly tables: readonly TableAddress[];
  readonly nodes: readonly CodeNode[];
  /** Each is a node, or a value in the graph, or neither for `undefined`. */
  readonly handlers: ReadonlyArray<{ node?: number; value?: number; mark?: SiteAddress }>;
  /** Where the graph has data that was declared `Remote`, which handlers may change. */
  readonly changeable: readonly number[];
  readonly state: readonly StateCheck[];
  readonly missingClasses: ReadonlyArray<readonly [id: string, reason: string]>;
  readonly argv: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
}

export function sealParcel(manifest: Manifest, graph: Uint8Array): Uint8Array {
  const text = Buffer.from(JSON.stringify(manifest));
  const parcel = new Uint8Array(4 + text.length + graph.length);
  new DataView(parcel.buffer).setUint32(0, text.length);
  parcel.set(text, 4);
  parcel.set(graph, 4 + text.length);
  return parcel;
}

export function openParcel(parcel: Uint8Array): { manifest: Manifest; graph: Uint8Array } {
  const bytes = Buffer.from(parcel.buffer, parcel.byteOffset, parcel.byteLength);
  const end = 4 + bytes.readUint32BE(0);
  const manifest = JSON.parse(bytes.toString("utf8", 4, end)) as Manifest;
  return { manifest, graph: parcel.subarray(end) };
}
