/** How alike two loans are: a Matérn 5/2 kernel, on features that are each divided by a length of their own. */

/** The kernel at a squared distance. */
export function matern(squared: number): number {
  const r = Math.sqrt(5 * squared);
  return (1 + r + (r * r) / 3) * Math.exp(-r);
}

/** Its derivative by the squared distance. */
export function maternSlope(squared: number): number {
  const r = Math.sqrt(5 * squared);
  return (-5 / 6) * (1 + r) * Math.exp(-r);
}

/** Between two points of `size` numbers, which start at these places. */
export function squaredDistance(a: Float64Array, from: number, b: Float64Array, to: number, size: number): number {
  let sum = 0;
  for (let d = 0; d < size; d++) {
    const gap = a[from + d] - b[to + d];
    sum += gap * gap;
  }
  return sum;
}
