/** A tape's loans share a few dozen schedules of payment days, here called runs. Each loan takes the start of one. */
import { recordOf } from "../../../../kernels/record.js";
import type { Contract, Periods } from "../../../contracts/contract.js";
import type { Market } from "../../../market/types.js";

export type PaymentDays = Pick<Periods, "bounds" | "accruals" | "payTimes">;

export interface DatedLoan {
  readonly contract: Contract;
  readonly days: PaymentDays;
}

/** The cache's limits: the runs that share a first period, and the periods in all before it is emptied. */
const KEPT = { alike: 4, periods: 200_000 };

function startsWith(longer: PaymentDays, { bounds, accruals, payTimes }: PaymentDays): boolean {
  if (longer.accruals.length < accruals.length) return false;
  const { bounds: itsBounds, accruals: itsAccruals, payTimes: itsPayTimes } = longer;
  for (let j = accruals.length - 1; j >= 0; j--)
    if (itsBounds[j + 1] !== bounds[j + 1] || itsAccruals[j] !== accruals[j] || itsPayTimes[j] !== payTimes[j])
      return false;
  return longer.bounds[0] === bounds[0];
}

export class SharedDays {
  private readonly runs = new Map<number, PaymentDays[]>();
  private periods = 0;

  /** A run that starts with these periods. */
  of({ bounds, accruals, payTimes }: Periods): PaymentDays {
    const own = { bounds, accruals, payTimes };
    const key = bounds[0] + Math.PI * bounds[1] + Math.E * payTimes[0] + Math.SQRT2 * accruals[0];
    const alike = this.runs.get(key) ?? [];
    for (const known of alike) if (startsWith(known, own)) return known;
    this.periods += accruals.length;
    if (this.periods > KEPT.periods) {
      this.runs.clear();
      this.periods = 0;
    }
    const longestFirst = [own, ...alike].sort((a, b) => b.accruals.length - a.accruals.length);
    this.runs.set(key, longestFirst.slice(0, KEPT.alike));
    return own;
  }
}

/**
 * One market's numbers for a period. `time` is its start, or today if that is past. `ended` is the length of the period
 * before, and `repaid` is when that one's payment reaches the holder. `annuity` is on the projection curve, over all
 * earlier periods.
 */
export const DAY = recordOf(
  ...(["time", "ended", "accrual", "paid", "repaid"] as const),
  ...(["discount", "paidDiscount", "repaidDiscount", "projection", "annuity"] as const),
);

/** A record for each period, and one for the end of the last. */
export function dayTable({ bounds, accruals, payTimes }: PaymentDays, { curve, discountCurve }: Market): Float64Array {
  const table = new Float64Array(DAY.width * bounds.length);
  let [annuity, repaid, repaidDiscount] = [0, Math.max(0, bounds[0]), 1];
  bounds.forEach((bound, j) => {
    const time = Math.max(0, bound);
    const paid = Math.max(0, payTimes[j] ?? time);
    const [discount, paidDiscount] = [discountCurve.discount(time), discountCurve.discount(paid)];
    const projection = curve === discountCurve ? discount : curve.discount(time);
    annuity += (accruals[j - 1] ?? 0) * projection;
    const [ended, accrual] = [bound - (bounds[j - 1] ?? bound), accruals[j] ?? 0];
    const record = { time, ended, accrual, paid, repaid, discount, paidDiscount, repaidDiscount, projection, annuity };
    DAY.write(table, j * DAY.width, record);
    [repaid, repaidDiscount] = [paid, paidDiscount];
  });
  return table;
}
