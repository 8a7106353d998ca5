export type {
  Balancer,
  Collection,
  CollectionOptions,
  ElementLoad,
  PhaseOptions,
  PhaseReport,
} from "./api/collections.js";
export type { Callback, Collectives, Comm, Group, PerRank, Stats } from "./api/comm.js";
export type {
  Bag,
  Container,
  CountingSet,
  DisjointSet,
  DistributedMap,
  DistributedSet,
  MultiMap,
  MultiSet,
  TaggedBag,
} from "./api/containers.js";
export type { DistributedArray, DistributedVector, NumericArray, Window } from "./api/indexed.js";
export { spmd, type SpmdOptions } from "./spmd.js";
