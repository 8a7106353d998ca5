/**
 * Stands in for text that a handler does nothing with but split. V8's own `split` enters every
 * piece in its table of names, which takes four times as long as cutting them.
 */
class Splittable {
  constructor(private readonly text: string) {}

  split(separator: unknown, limit?: number): string[] {
    const { text } = this;
    if (typeof separator !== "string" || separator === "" || limit !== undefined) {
      return text.split(separator as string, limit);
    }
    let to = text.indexOf(separator);
    if (to < 0) return [text];
    const pieces = [text.slice(0, to)];
    for (;;) {
      const from = to + separator.length;
      to = text.indexOf(separator, from);
      pieces.push(text.slice(from, to < 0 ? text.length : to));
      if (to < 0) return pieces;
    }
  }
}

export const splittable = (value: unknown): unknown =>
  typeof value === "string" ? new Splittable(value) : value;

/** A class that stands in for a line that the reader has cut into so many pieces. */
export function cutLine(count: number): unknown {
  const pieces = Array.from({ length: count }, (_, at) => `piece${at}`);
  return new Function(`return class {
    constructor(${pieces}) { ${pieces.map((piece) => `this.${piece} = ${piece};`).join(" ")} }
    split() { return [${pieces.map((piece) => `this.${piece}`)}]; }
  }`)();
}
