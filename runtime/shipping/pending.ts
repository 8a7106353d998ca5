/** Stands in unpacked data for a class or a recipe's result, until that has been made. */
export class Pending {
  isMade = false;
  value: unknown;
  /** The data that holds this placeholder. */
  readonly holders = new Set<object>();
  /** Instances that wait for their prototype. */
  readonly instances: object[] = [];
  readonly listeners: Array<() => void> = [];

  fulfil(value: unknown): void {
    this.isMade = true;
    this.value = value;
    for (const holder of this.holders) replacePlaceholders(holder);
    for (const instance of this.instances) {
      Object.setPrototypeOf(instance, (value as { prototype: object }).prototype);
    }
    for (const listener of this.listeners) listener();
  }
}

/** The value, or `undefined` for one that is still to be made. */
export const current = (value: unknown): unknown =>
  value instanceof Pending ? value.value : value;

const replaced = (value: unknown): unknown =>
  value instanceof Pending && value.isMade ? value.value : value;

// Maps and sets are refilled whole, which keeps their order.
function replacePlaceholders(holder: object): void {
  if (holder instanceof Map) {
    const entries = [...Map.prototype.entries.call(holder)];
    Map.prototype.clear.call(holder);
    for (const [key, value] of entries)
      Map.prototype.set.call(holder, replaced(key), replaced(value));
  } else if (holder instanceof Set) {
    const members = [...Set.prototype.values.call(holder)];
    Set.prototype.clear.call(holder);
    for (const member of members) Set.prototype.add.call(holder, replaced(member));
  }
  for (const key of Reflect.ownKeys(holder)) {
    const value: unknown = Object.getOwnPropertyDescriptor(holder, key)?.value;
    if (value instanceof Pending) Object.defineProperty(holder, key, { value: replaced(value) });
  }
}
