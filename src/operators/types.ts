import type { Semigroup } from "fp-ts/lib/Semigroup.js";
import type { Decoder } from "io-ts";
import type { Remote } from "../remote.js";

export type Fn<A, B> = Remote<(a: A) => B>;
/** Must be associative and commutative. */
export type Combine<A> = Remote<((left: A, right: A) => A) | Semigroup<A>>;
export type Codec<A> = Remote<Decoder<unknown, A>>;
