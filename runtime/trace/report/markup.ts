// The only way that text gets into the page. What is not itself made by `markup` is escaped.

class Markup {
  constructor(readonly source: string) {}
}
export type { Markup };

export type Content = Markup | string | number | false | undefined | readonly Content[];

// Controls are replaced too: one that reverses the direction of text would garble what follows it.
const escaped = (text: string): string =>
  text
    .replace(/[&<>"']/g, (unit) => `&#${unit.charCodeAt(0)};`)
    .replace(/[\0\u202a-\u202e\u2066-\u2069]/g, "\ufffd");

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === "string") return escaped(content);
  if (typeof content === "number") return String(Math.round(content * 100) / 100);
  return content ? content.map(sourceOf).join("") : "";
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((all, part, at) => all + sourceOf(contents[at - 1]) + part));
}
