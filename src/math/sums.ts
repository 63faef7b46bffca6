export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** Σ aᵢ bᵢ, over the length of `a`. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export const sumOfSquares = (values: ArrayLike<number>): number => dot(values, values);

/** Adds `weight` times `term` to `sum`, in place, and returns `sum`. */
export function addScaled(sum: Float64Array, term: Float64Array, weight: number): Float64Array {
  for (let i = 0; i < sum.length; i++) sum[i] += weight * term[i];
  return sum;
}
