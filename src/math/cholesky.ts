/**
 * Cholesky's method on flat arrays that are reused. Least-squares Monte Carlo solves a system of eight unknowns for every
 * trade and date, where a matrix library spends far longer allocating than solving.
 */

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

/** Solves, in place, for the first `x.length` unknowns alone: a leading block of a factor is its block's factor. */
export function solveFactored(factor: Float64Array, size: number, x: Float64Array): void {
  for (let i = 0; i < x.length; i++) {
    for (let k = 0; k < i; k++) x[i] -= factor[i * size + k] * x[k];
    x[i] /= factor[i * size + i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < x.length; k++) x[i] -= factor[k * size + i] * x[k];
    x[i] /= factor[i * size + i];
  }
}
