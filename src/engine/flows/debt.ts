/** The flows of a fixed-rate bond, loan or deposit, given how much of it is left when. The pool writes its loans here too. */
import type { Contract, Periods } from "../../contracts/contract.js";
import { premiumOf } from "../../contracts/linear/holdings.js";
import { renewalOf, type Curves } from "./renewal.js";
import { BUCKET, type FlowWriter } from "./table.js";

const { interest, principal, prepaid, penalty, presentValue, repricing, prepaying, exposed } = BUCKET.offsets;

/** Repaying a `share` of today's loan early. */
export interface Repayment {
  readonly period: number;
  readonly share: number;
  /** Per unit of balance: the clean price, and the interest that comes with it. */
  readonly price: number;
  readonly accrued: number;
  /** When it takes effect, and when the holder is paid. */
  readonly effective: number;
  readonly paid: number;
  readonly value: number;
}

/** Notes that a share `kept` of a `balance` stayed at the start of a period, as a yearly rate over the period before. */
export function writeSpeed(
  writer: FlowWriter,
  { bounds, payTimes }: Periods,
  period: number,
  balance: number,
  kept: number,
): void {
  const ended = Math.max(0, period - 1);
  const years = bounds[ended + 1] - bounds[ended];
  const place = writer.placeOf(payTimes[ended]);
  writer.add(place, exposed, balance * years);
  writer.add(place, prepaying, balance * years * (1 - Math.max(0, kept) ** (1 / years)));
}

export class DebtWriter {
  private readonly renew: (amount: number, time: number) => void;

  constructor(
    private readonly writer: FlowWriter,
    private readonly debt: Contract,
    curves: Curves,
  ) {
    this.renew = renewalOf(writer, debt.renewal!, curves);
  }

  /** A period's payment, on the share that is `surviving` during it. `value` is what that is worth today. */
  period(j: number, surviving: number, value: number): void {
    const { writer } = this;
    const { periods, rates, fee, exDividend } = this.debt;
    const { balances, accruals, bounds, payTimes } = periods;
    const earned = surviving * balances[j] * (rates[j] - fee) * accruals[j];
    const repaid = surviving * (balances[j] - balances[j + 1]);
    const place = writer.placeOf(payTimes[j]);
    writer.add(place, interest, exDividend && j === 0 ? 0 : earned);
    if (j === accruals.length - 1) writer.add(place, penalty, surviving * premiumOf(this.debt));
    writer.add(place, principal, repaid);
    writer.add(place, repricing, repaid);
    writer.add(place, presentValue, value);
    writer.earn(earned, bounds[j], bounds[j + 1]);
    this.renew(repaid, bounds[j + 1]);
  }

  repayment({ period, share, price, accrued, effective, paid, value }: Repayment): void {
    const { writer } = this;
    const { balances, bounds } = this.debt.periods;
    const amount = share * balances[period];
    const place = writer.placeOf(paid);
    writer.add(place, prepaid, amount);
    writer.add(place, repricing, amount);
    writer.add(place, penalty, amount * (price - 1));
    writer.add(place, interest, amount * accrued);
    writer.add(place, presentValue, value);
    writer.earn(amount * accrued, bounds[period], effective);
    this.renew(amount, effective);
  }

  /** The yearly rates at which the mean shares in `surviving` fall, over the periods that have rights. */
  speeds(surviving: ArrayLike<number>, first: number, last: number): void {
    const { periods } = this.debt;
    for (let j = first; j <= last; j++) {
      const before = j > 0 ? surviving[j - 1] : 1;
      if (before > 1e-9) writeSpeed(this.writer, periods, j, before * periods.balances[j], surviving[j] / before);
    }
  }
}
