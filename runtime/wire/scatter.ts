// The inverse of `pick`. It reads in order and writes to a few places in turn, so on a long vector
// that goes into few runs it misses the cache far less.
import { Texts } from "./texts.js";
import { type Lane, mapLanes, type Vector } from "./vector.js";

function scatterIntegers(lane: Int32Array, places: Int32Array): Lane {
  const moved = new Int32Array(places.length);
  for (let at = 0; at < places.length; at++) moved[places[at]] = lane[at];
  return moved;
}

function scatterFloats(lane: Float64Array, places: Int32Array): Lane {
  const moved = new Float64Array(places.length);
  for (let at = 0; at < places.length; at++) moved[places[at]] = lane[at];
  return moved;
}

function scatterValues(lane: Lane, places: Int32Array): Lane {
  const moved = new Array<unknown>(places.length);
  for (let at = 0; at < places.length; at++) moved[places[at]] = lane[at];
  return moved;
}

/** A copy with item `i` at `places[i]`. Each place comes once. */
export const scatter = (vector: Vector, places: Int32Array): Vector =>
  mapLanes(vector, places.length, (lane) => {
    if (lane instanceof Texts) return lane.scatter(places);
    if (lane instanceof Int32Array) return scatterIntegers(lane, places);
    return lane instanceof Float64Array ? scatterFloats(lane, places) : scatterValues(lane, places);
  });
