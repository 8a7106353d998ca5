// Items with their sort keys, as lanes. A key that is one of the item's own columns is kept once.
import { concat } from "../../../containers/concat.js";
import { scatter } from "../../../wire/scatter.js";
import { arrayOf, between, type Lane, Shaped, type Vector } from "../../../wire/vector.js";

export interface SortRows {
  readonly items: Vector;
  readonly keys: Vector;
}

/** Where the keys are, if not in the column of that number. */
const enum Keys {
  Apart = -2,
  TheItems = -1,
}

const isLane = (vector: Vector): vector is Lane =>
  Array.isArray(vector) || ArrayBuffer.isView(vector);

function areSame(column: Vector, keys: Vector): boolean {
  if (column === keys) return true;
  if (!isLane(column) || !isLane(keys)) return false;
  for (let at = 0; at < keys.length; at++) if (column[at] !== keys[at]) return false;
  return true;
}

function placeOf({ items, keys }: SortRows): number {
  if (areSame(items, keys)) return Keys.TheItems;
  const column = items instanceof Shaped ? items.columns.findIndex((c) => areSame(c, keys)) : -1;
  return column < 0 ? Keys.Apart : column;
}

function keysAt(place: number, items: Vector, apart: () => Vector): Vector {
  if (place === Keys.Apart) return apart();
  return place === Keys.TheItems ? items : (items as Shaped).columns[place];
}

export function lanesOf(rows: SortRows, place = placeOf(rows)): Vector[] {
  const { items, keys } = rows;
  const shape = place >= 0 ? (items as Shaped).shape : 0;
  const name = typeof shape === "number" ? [] : [shape[place]];
  return [items, place === Keys.Apart ? keys : [], Int32Array.of(place), name];
}

/** Moves the rows to their places, and gives the lanes of any stretch of the result. */
export function dealer(rows: SortRows, places: Int32Array): (from: number, to: number) => Vector[] {
  const place = placeOf(rows);
  const items = scatter(rows.items, places);
  const keys = place === Keys.Apart ? scatter(rows.keys, places) : [];
  return (from, to) =>
    lanesOf({ items: between(items, from, to), keys: between(keys, from, to) }, place);
}

export function rowsOf([items, keys, place, name]: readonly Vector[]): SortRows {
  const [column] = place as Int32Array;
  // Packing may have turned columns into whole items.
  if (column >= 0 && !(items instanceof Shaped)) {
    const [field = column] = arrayOf(name) as string[];
    return { items, keys: (items as object[]).map((item): unknown => Reflect.get(item, field)) };
  }
  return { items, keys: keysAt(column, items, () => keys) };
}

export function joined(batches: readonly SortRows[]): SortRows {
  const items = concat(batches.map((rows) => rows.items));
  const apart = (): Vector => concat(batches.map((rows) => rows.keys));
  const [place, ...others] = new Set(batches.map(placeOf));
  const agree = others.length === 0 && (place < 0 || items instanceof Shaped);
  return { items, keys: agree ? keysAt(place, items, apart) : apart() };
}
