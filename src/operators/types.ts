import type { Semigroup } from "fp-ts/lib/Semigroup.js";
import type { Decoder } from "io-ts";
import type { Remote } from "../remote.js";

/** A handler of one argument. */
export type Fn<A, B> = Remote<(a: A) => B>;

/** A handler that makes one value of two. Must be associative and commutative. */
export type Combine<A> = Remote<((left: A, right: A) => A) | Semigroup<A>>;

/** An io-ts codec or decoder of rows. */
export type Codec<A> = Remote<Decoder<unknown, A>>;
