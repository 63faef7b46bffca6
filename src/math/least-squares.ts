import { dot } from "./sums.js";

/**
 * The x that minimises |rows · x − targets|, by modified Gram–Schmidt. A column that adds nothing to those before it
 * gets 0. This serves code that every command loads, where a matrix library would lengthen each start.
 */
export function leastSquares(rows: readonly (readonly number[])[], targets: readonly number[]): number[] {
  const size = rows[0].length;
  const columns = [...rows[0].map((_, k) => rows.map((row) => row[k])), [...targets]];
  const lengths = columns.map((column) => dot(column, column));
  const shares = columns.slice(0, size).map((column, k) => {
    const length = dot(column, column);
    return columns.map((later, j) => {
      if (j <= k || !(length > 1e-24 * lengths[k])) return 0;
      const share = dot(column, later) / length;
      column.forEach((value, i) => (later[i] -= share * value));
      return share;
    });
  });
  const x = new Array<number>(size).fill(0);
  for (let k = size - 1; k >= 0; k--) x[k] = shares[k][size] - dot(x, shares[k]);
  return x;
}
