/**
 * A swap as exchanges of known amounts. A period's floating interest, with its balance repaid at the end, is worth a
 * known amount at its start: the balance itself where one curve projects and discounts. The basis between the curves, a
 * spread, and the discount over a payment lag are taken from today's market and held fixed, so today's value of every
 * swap is exact.
 */
import { rateSetAt } from "../../market/curves/forward-rate.js";
import { growth } from "../../market/curves/instruments.js";
import { firstUnpaid, SAME_TIME, type Schedule } from "../../market/dates/schedule.js";
import type { Curve, Market } from "../../market/types.js";
import { knotBelow } from "../../math/interpolation.js";
import type { Contract, Periods } from "../contract.js";
import { spreadCurve } from "../strips.js";
import { periodList, type Period } from "./form.js";
import type { FloatingCoupon, Holdings, Payment } from "./holdings.js";

/** A period, or the rest of one, as its receiver sees it: `paid` at its start for `received` at its end. */
export interface Exchange extends Period {
  readonly paid: number;
  readonly received: number;
}

/** A floating period on one unit of balance. `grown` is 1 plus its interest, at today's forward rate unless `known`. */
interface FloatingPeriod {
  readonly begins: number;
  readonly stop: number;
  readonly paid: number;
  readonly grown: number;
  readonly margin: number;
  readonly known: boolean;
}

export const strikeOf = ({ rates, overMonthRate }: Contract, period: number, market: Market): number =>
  overMonthRate ? rates[period] + market.monthRate : rates[period];

/** The periods of a contract that has a floating leg, in one market. The fixed rate is net of its fee. */
export class SwapLegs {
  readonly periods: readonly Period[];
  private readonly fixed: Periods;
  private readonly floating: Schedule;
  private readonly firstFloating: number;
  private readonly discounting: Curve;

  constructor(
    private readonly contract: Contract,
    private readonly market: Market,
  ) {
    this.fixed = contract.periods;
    this.periods = periodList(contract.periods);
    this.floating = contract.floating!.schedule;
    this.firstFloating = firstUnpaid(this.floating);
    this.discounting = spreadCurve(market.discountCurve, contract.spread);
  }

  /** Period i, entered at `from`: interest runs from then. */
  exchange(i: number, from = this.periods[i].start): Exchange {
    const { end, balance } = this.periods[i];
    const accrual = this.accrualFrom(i, from);
    const { paid, received } = this.amounts(i, from, accrual);
    return { start: from, end, accrual, balance, paid: balance * paid, received: balance * received };
  }

  /** A period that has begun and not ended, with all that it has earned, as an exchange from today. */
  runningExchange(i: number): Exchange {
    const { start, end, accrual, balance } = this.periods[i];
    const { paid, received } = this.amounts(i, start, accrual);
    const left = accrual - this.fixed.accruedTo(i, 0);
    return { start: 0, end, accrual: left, balance, paid: balance * paid, received: balance * received };
  }

  /** What the receiver nets from a period that has begun, on its payment date. */
  runningPayment(i: number): { time: number; amount: number } {
    const { start, accrual, balance } = this.periods[i];
    const time = this.fixed.payTimes[i];
    const { interest, margin } = this.floatingValues(i, start);
    return {
      time,
      amount: balance * (this.rateOf(i) * accrual - (interest + margin) / this.discounting.discount(time)),
    };
  }

  /** The interest that the receiver has earned so far, less what it owes. */
  get accrued(): number {
    const { floating, fixed, firstFloating, periods } = this;
    const { fixing, margin } = this.contract.floating!;
    let sum = 0;
    for (let i = 0, j = firstFloating; i < periods.length && periods[i].start < 0; i++) {
      const { end, balance } = periods[i];
      sum += balance * this.rateOf(i) * fixed.accruedTo(i, 0);
      for (; floating.bounds[j + 1] < end + SAME_TIME; j++) {
        sum -= balance * (fixing + margin) * floating.accruedTo(j, 0);
      }
    }
    return sum;
  }

  /** The payments and coupons of a receiver who enters the swap at `from`: by default, the whole swap. */
  holdings(from = -Infinity): Holdings {
    const { fixed, discounting } = this;
    const payments: Payment[] = [];
    const coupons: FloatingCoupon[] = [];
    this.periods.forEach(({ start, end, balance }, i) => {
      if (end < from + SAME_TIME) return;
      payments.push({
        time: fixed.payTimes[i],
        amount: balance * this.rateOf(i) * this.accrualFrom(i, from),
        earned: [Math.max(from, start), end],
      });
      for (const { begins, stop, paid, grown, margin, known } of this.floatingPeriods(i, Math.max(from, start))) {
        const earned = [begins, stop] as const;
        const time = Math.max(begins, 0);
        // A `FloatingCoupon` earns until it is paid. Under a payment lag that is longer than this period earns, so only
        // a share of the amount floats, and the rest is fixed.
        const floating = known ? 0 : (grown * (stop - time)) / (paid - time);
        payments.push({ time: paid, amount: balance * (1 - margin - (grown - floating)), earned });
        const worth = (floating * discounting.discount(paid)) / discounting.discount(time);
        if (!known) coupons.push({ time, paid, amount: -balance * worth, earned });
      }
    });
    return { payments, coupons };
  }

  /** When the floating rate next moves. An overnight rate does so at once. */
  nextReset(): number {
    const start = this.periods[0].start;
    if (start > SAME_TIME || this.market.quoted.overnight) return Math.max(0, start);
    return this.floating.bounds[knotBelow(this.floating.bounds, SAME_TIME) + 1] ?? 0;
  }

  /** When the last period that begins before `from` is paid. */
  paidBefore(from: number): number {
    const i = this.periods.findLastIndex(({ start }) => start < from - SAME_TIME);
    return i < 0 ? -Infinity : this.fixed.payTimes[i];
  }

  private accrualFrom(i: number, from: number): number {
    const { start, accrual } = this.periods[i];
    return from > start ? accrual - this.fixed.accruedTo(i, from) : accrual;
  }

  private rateOf(period: number): number {
    return strikeOf(this.contract, period, this.market) - this.contract.fee;
  }

  /**
   * Period i's exchange on one unit of balance. Interest runs from `from`, and `paid` is due then, or today if later.
   */
  private amounts(i: number, from: number, accrual: number): Pick<Exchange, "paid" | "received"> {
    const { curve, discountCurve, phased } = this.market;
    const { spread, floating } = this.contract;
    const { end } = this.periods[i];
    const payTime = this.fixed.payTimes[i];
    const repaid = 1 + this.rateOf(i) * accrual;
    const telescopes =
      from >= 0 && curve === discountCurve && spread === 0 && floating!.margin === 0 && payTime === end && !phased;
    if (telescopes) return { paid: 1, received: repaid };

    const { interest, margin, early } = this.floatingValues(i, from);
    const atPayment = this.discounting.discount(payTime);
    return {
      paid: (interest + early + atPayment) / this.discounting.discount(Math.max(from, 0)),
      received: (repaid * atPayment - (margin - early)) / this.discounting.discount(end),
    };
  }

  /**
   * Today's value of period i's floating payments on one unit from `from` on: the rate's, and the margin's. A margin
   * that is paid before the period ends is shared between its two ends by nearness, and `early` is the start's share.
   */
  private floatingValues(i: number, from: number): { interest: number; margin: number; early: number } {
    const { end } = this.periods[i];
    const values = { interest: 0, margin: 0, early: 0 };
    for (const { stop, paid, grown, margin } of this.floatingPeriods(i, from)) {
      const discount = this.discounting.discount(paid);
      values.interest += (grown - 1) * discount;
      if (margin === 0) continue;
      values.margin += margin * discount;
      values.early += (margin * discount * (end - stop)) / (end - from);
    }
    return values;
  }

  /** The floating periods of period i, from `from` on. */
  private floatingPeriods(i: number, from: number): FloatingPeriod[] {
    const { floating, market } = this;
    const { fixing, margin: floatSpread } = this.contract.floating!;
    const { end } = this.periods[i];
    const found: FloatingPeriod[] = [];
    const first = Math.max(this.firstFloating, knotBelow(floating.bounds, from + SAME_TIME));
    for (let j = first; floating.bounds[j + 1] < end + SAME_TIME; j++) {
      const begins = Math.max(from, floating.bounds[j]);
      const stop = floating.bounds[j + 1];
      const known = begins < 0 && (!market.quoted.overnight || stop <= 0);
      let grown: number;
      const isPhased = market.phased && !market.quoted.overnight;
      if (begins >= 0 && isPhased) grown = rateSetAt(begins, market, (curve) => growth(curve, begins, stop));
      else if (begins >= 0) grown = growth(market.curve, begins, stop);
      else if (known) grown = 1 + fixing * floating.accruals[j];
      else grown = (1 + fixing * floating.accruedTo(j, 0)) * growth(market.curve, 0, stop);
      const margin = floatSpread && floatSpread * (floating.accruals[j] - floating.accruedTo(j, begins));
      found.push({ begins, stop, paid: floating.payTimes[j], grown, margin, known });
    }
    return found;
  }
}
