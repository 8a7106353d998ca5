export type {
  Balancer,
  Collection,
  CollectionOptions,
  ElementLoad,
  Index,
  IndexIn,
  PhaseOptions,
  PhaseReport,
  Shape,
} from "./api/collections.js";
export type { Callback, Collectives, Comm, Group, PerRank, LocalStats } from "./api/comm.js";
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
export type {
  DistributedArray,
  DistributedVector,
  NumericArray,
  DistributedWindow,
} from "./api/indexed.js";
export { spmd, type SpmdOptions } from "./spmd.js";
