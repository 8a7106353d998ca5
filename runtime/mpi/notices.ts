// What the processes of a job say to each other outside any run.
import type { Routing } from "../transport/routes.js";

/** What the script has changed about its process. `null` is a variable that it removed. */
export interface Surroundings {
  readonly env: Readonly<Record<string, string | null>>;
  readonly cwd?: string;
}

export interface Start {
  readonly kind: "start";
  readonly run: number;
  /** The first so many ranks take part. */
  readonly size: number;
  readonly routing: Routing | undefined;
  readonly isHandover: boolean;
  readonly surroundings: Surroundings;
}

/** From rank 0, down the tree, so that every rank hears them all in one order. */
export type Order =
  | Start
  | { readonly kind: "end"; readonly run: number }
  /** After a run that failed. */
  | { readonly kind: "check"; readonly check: number }
  /** At the end of the job. Each rank stops sending, and answers for its subtree. */
  | { readonly kind: "call"; readonly call: number }
  | { readonly kind: "finish" };

export type Notice =
  | Order
  /** Straight to rank 0, since the ranks above may be busy with the next run by then. */
  | { readonly kind: "back"; readonly check: number }
  /** `balance` is the messages sent less those received, not counting orders and answers. */
  | { readonly kind: "answer"; readonly call: number; readonly balance: number }
  /** Straight to rank 0, from a rank that can do no more. */
  | { readonly kind: "lost"; readonly code: string; readonly message: string };

export const encodeNotice = (notice: Notice): Uint8Array =>
  new TextEncoder().encode(JSON.stringify(notice));

export const decodeNotice = (bytes: Uint8Array): Notice =>
  JSON.parse(new TextDecoder().decode(bytes)) as Notice;
