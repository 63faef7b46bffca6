/** Which name a mistyped one was meant for. */

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const above = row;
    row = [i];
    for (let j = 1; j <= b.length; j++)
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
  }
  return row[b.length];
}

/** The nearest of `known`, if it is at most `slips` edits away. A prefix of a name counts as 1.5 edits. */
export function nearest(word: string, known: readonly string[], slips: number): string | undefined {
  const distance = (name: string): number =>
    Math.min(editDistance(word, name), word.length > 2 && name.startsWith(word) ? 1.5 : Infinity);
  const [best] = known.toSorted((a, b) => distance(a) - distance(b));
  return best !== undefined && distance(best) <= slips ? best : undefined;
}
