/**
 * Cholesky's method on flat arrays that are reused. Least-squares Monte Carlo solves a system of eight unknowns for
 * every trade and date, where a matrix library spends far longer allocating than solving.
 */

import { dot } from "./sums.js";

/** Overwrites the lower triangle of a symmetric matrix with its factor. A direction with no weight is left out. */
export function factorise(matrix: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const original = matrix[i * size + j];
      let sum = original;
      for (let k = 0; k < j; k++) sum -= matrix[i * size + k] * matrix[j * size + k];
      if (j < i) matrix[i * size + j] = sum / matrix[j * size + j];
      else matrix[i * size + i] = sum > 1e-12 * original ? Math.sqrt(sum) : Infinity;
    }
  }
}

/** Solves L y = x in place, by forward substitution. `x` must be 0 before `first`. */
export function solveLower(factor: Float64Array, size: number, x: Float64Array, first = 0): void {
  for (let i = first; i < x.length; i++) {
    let sum = x[i];
    for (let k = first; k < i; k++) sum -= factor[i * size + k] * x[k];
    x[i] = sum / factor[i * size + i];
  }
}

/** Solves L Lᵀ y = x in place. If `x` is shorter than `size`, this solves the matrix's leading block of that length. */
export function solveFactored(factor: Float64Array, size: number, x: Float64Array): void {
  solveLower(factor, size, x);
  for (let i = x.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < x.length; k++) x[i] -= factor[k * size + i] * x[k];
    x[i] /= factor[i * size + i];
  }
}

/**
 * The weights on some `columns` whose sum comes closest to `target`, by least squares. Each diagonal entry of the
 * normal equations is raised by the share `ridge`.
 */
export function ridgeFit(
  columns: readonly ArrayLike<number>[],
  target: ArrayLike<number>,
  ridge: number,
): Float64Array {
  const normal = Float64Array.from(
    columns.flatMap((a, i) => columns.map((b, j) => dot(a, b) * (i === j ? 1 + ridge : 1))),
  );
  const weights = Float64Array.from(columns, (column) => dot(column, target));
  factorise(normal, columns.length);
  solveFactored(normal, columns.length, weights);
  return weights;
}
