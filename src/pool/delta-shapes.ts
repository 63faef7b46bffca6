/**
 * What a sketch misses of a loan's deltas lies where that loan ends, and so in other buckets than its neighbour's. So it
 * is first learnt as a few extra flows, whose shapes stretch with the loan. Only the rest is learnt bucket by bucket.
 */
import { factorise, solveFactored } from "../math/cholesky.js";
import { dot } from "../math/sums.js";
import type { Loan } from "./loan.js";
import { SHAPES } from "./protocol.js";

/** A short loan has too few buckets to tell the shapes apart. This share of its own size holds each one near 0. */
const RIDGE = 0.003;

/** Adds the shapes, each times its size, to amounts by period: one last payment, and two streams that rise towards it. */
export function addShapes(amounts: number[], { periods, debt }: Loan, sizes: ArrayLike<number>, from = 0): void {
  const { accruals, bounds } = debt;
  const perYear = 1 / bounds[periods];
  amounts[periods - 1] += sizes[from];
  for (let j = 0; j < periods; j++) {
    const gone = bounds[j + 1] * perYear;
    amounts[j] += accruals[j] * perYear * gone * (sizes[from + 1] + sizes[from + 2] * gone * gone);
  }
}

/** The sizes of the shapes that come closest to `missed`, given each shape's own deltas. */
export function closestSizes(shapes: readonly (readonly number[])[], missed: readonly number[]): Float64Array {
  const matrix = new Float64Array(SHAPES * SHAPES);
  for (let i = 0; i < SHAPES; i++) {
    for (let j = 0; j <= i; j++) matrix[i * SHAPES + j] = dot(shapes[i], shapes[j]) * (i === j ? 1 + RIDGE : 1);
  }
  const sizes = Float64Array.from(shapes, (shape) => dot(shape, missed));
  factorise(matrix, SHAPES);
  solveFactored(matrix, SHAPES, sizes);
  return sizes;
}
