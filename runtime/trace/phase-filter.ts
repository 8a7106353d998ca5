// Which phases are recorded in detail: `3`, `10-20`, `7 -1 2` or `%100 -3 3`, in any number.

export type PhaseFilter = (phase: number) => boolean;

export const PHASES_EXPECTED = 'a list such as "3, 10-20, %100 -3 3", counting phases from 1';

function clauseOf(text: string): PhaseFilter | undefined {
  const range = /^(\d+)-(\d+)$/.exec(text);
  if (range) {
    const [first, last] = [Number(range[1]), Number(range[2])];
    return first <= last && last > 0 ? (phase) => first <= phase && phase <= last : undefined;
  }
  const match = /^(%?)(\d+)(?:\s+-?(\d+)\s+\+?(\d+))?$/.exec(text);
  if (!match) return undefined;
  const [centre, before, after] = [match[2], match[3] ?? 0, match[4] ?? 0].map(Number);
  if (match[1] === "") {
    if (centre + after === 0) return undefined;
    return (phase) => centre - before <= phase && phase <= centre + after;
  }
  if (centre === 0) return undefined;
  return (phase) => phase % centre <= after || centre - (phase % centre) <= before;
}

/** Undefined if the text is no filter, or has a part that no phase can match. */
export function phaseFilter(text: string): PhaseFilter | undefined {
  const parts = text.split(/[,\n]/).map((part) => part.trim());
  const clauses = parts.filter((part) => part !== "").map(clauseOf);
  if (clauses.length === 0 || clauses.includes(undefined)) return undefined;
  return (phase) => clauses.some((accepts) => accepts!(phase));
}
