/**
 * A sketch's errors in delta cluster around the loan's maturity, so two similar loans have them in different buckets.
 * They are therefore first learnt as a few extra cash flows, the shapes, which stretch with the loan's term. Only what
 * those leave is learnt bucket by bucket.
 */
import { isFirstOrder } from "../engine/job.js";
import { paidDiscounts } from "../engine/loans/certain.js";
import { LoanMarkets } from "../engine/loans/markets.js";
import type { Loan } from "../engine/loans/method.js";
import { ridgeFit } from "../math/cholesky.js";
import { SHAPES } from "./protocol.js";

/** A ridge penalty, as a share of the diagonal. A short loan has too few buckets to tell the shapes apart. */
const RIDGE = 0.003;

/** The job's deltas, if there are enough of them to show a shape. */
export function deltasIn({ linear, job }: LoanMarkets): number[] {
  const deltas = linear.filter((m) => isFirstOrder(job, job.measures[m]));
  return deltas.length > 2 * SHAPES ? deltas : [];
}

/**
 * Adds the shapes, each times its size, to values by period: one last payment, and two streams that rise towards it.
 */
export function addShapes(
  values: number[],
  { contract }: Loan,
  discounts: readonly number[],
  sizes: ArrayLike<number>,
): void {
  const { accruals, bounds } = contract.periods;
  const perYear = 1 / bounds[values.length];
  values[values.length - 1] += sizes[0] * discounts[values.length - 1];
  for (let j = 0; j < values.length; j++) {
    const gone = bounds[j + 1] * perYear;
    values[j] += discounts[j] * accruals[j] * perYear * gone * (sizes[1] + sizes[2] * gone * gone);
  }
}

/**
 * The sizes of the shapes that come closest to what is `missed` of the job's measures, and each shape's own measures.
 */
export function closestShapes(
  loan: Loan,
  markets: LoanMarkets,
  missed: readonly number[],
): { sizes: Float64Array; shapes: Float64Array[] } {
  const deltas = deltasIn(markets);
  const discounts = paidDiscounts(loan, markets.today);
  const shapes = Array.from({ length: SHAPES }, (_, shape) => {
    const [paid, measures] = [discounts.map(() => 0), new Float64Array(missed.length)];
    addShapes(paid, loan, discounts, new Float64Array(SHAPES).with(shape, 1));
    markets.measure(loan, { paid }, measures);
    return measures;
  });
  const own = shapes.map((measures) => deltas.map((m) => measures[m]));
  const wanted = deltas.map((m) => missed[m]);
  return { sizes: deltas.length > 0 ? ridgeFit(own, wanted, RIDGE) : new Float64Array(SHAPES), shapes };
}
