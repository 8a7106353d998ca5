// Orders on the wire. The plan is plain data but for its handlers, which travel as compiled code.
import { builtIn } from "../../src/built-in.js";
import { DriverOnly, Handler } from "../../src/handler.js";
import { type CapturedData, packHandlers, unpackHandlers } from "../shipping/index.js";
import type { Lane } from "../wire/lanes.js";
import { packValue, unpackValue } from "../wire/values.js";
import type { Orders } from "./context.js";

/** What stands for each reference in the packed orders: a built-in's name, a handler's role, or neither. */
type Reference = { readonly builtIn?: string; readonly role?: string };

export interface PackedOrders {
  readonly lanes: readonly Lane[];
  /** What the references were, for the driver's own copy. */
  readonly originals: readonly object[];
}

/**
 * Takes the captures' values as they are now, or as they were for `earlier`. The handlers in
 * `spare` go along too, for later orders that may have them.
 */
export function packOrders(orders: Orders, earlier?: PackedOrders, spare?: object): PackedOrders {
  const ordinals = new Map<object, number>(earlier?.originals.map((value, at) => [value, at]));
  const refer = (value: object): number | undefined => {
    if (!(value instanceof Handler || value instanceof DriverOnly)) return undefined;
    if (!ordinals.has(value)) ordinals.set(value, ordinals.size);
    return ordinals.get(value);
  };
  const data = packValue(orders, { name: "plan", refer });
  if (spare) packValue(spare, { refer });
  const originals = [...ordinals.keys()];
  const references = originals.map((value): Reference =>
    value instanceof Handler ? { builtIn: value.builtIn?.name, role: value.role } : {},
  );
  const added = originals.slice(earlier?.originals.length);
  if (earlier && !added.some((value) => value instanceof Handler && !value.builtIn)) {
    return { lanes: [data, packValue(references), earlier.lanes[2]], originals };
  }
  const codes = originals.map((value) =>
    value instanceof Handler && !value.builtIn ? value.code : undefined,
  );
  const sources = originals.flatMap((value) =>
    value instanceof DriverOnly ? [value.value as object] : [],
  );
  return { lanes: [data, packValue(references), packHandlers(codes, sources)], originals };
}

/** The driver gives `originals`. It too runs rebuilt handlers, so that all ranks see the same captures. */
export async function unpackOrders(
  lanes: readonly Lane[],
  captured: CapturedData,
  originals?: readonly object[],
): Promise<Orders> {
  const [data, references, handlers] = lanes as readonly Uint8Array[];
  const codes = await unpackHandlers(handlers, originals ? "driver" : "rank", captured);
  const values = (unpackValue(references) as Reference[]).map((reference, at) => {
    if (reference.builtIn) return builtIn[reference.builtIn as keyof typeof builtIn];
    return reference.role
      ? new Handler(reference.role, codes[at])
      : (originals?.[at] ?? new DriverOnly(undefined));
  });
  return unpackValue(data, { resolve: (at) => values[at] }) as Orders;
}
