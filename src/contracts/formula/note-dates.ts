/** The dates of a note, and the amounts that its rule reads on each. */
import { InputError } from "../../errors.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Market } from "../../market/types.js";
import type { Contract, ExerciseDate } from "../contract.js";
import { paymentOf } from "../linear/debt.js";
import { premiumOf } from "../linear/holdings.js";
import { SwapLegs } from "../linear/swap-legs.js";
import { spreadCurve } from "../strips.js";

export interface NoteDate {
  readonly time: number;
  /** The period that is running just after this date, or −1 before the first. */
  period: number;
  starts: boolean;
  /** The period whose coupon becomes known on this date. */
  fixes?: number;
  /** The share of the running period that this date's observation of the ranges stands for. */
  looks: number;
  right?: ExerciseDate;
}

/** Refuses rights that the rule cannot follow: each must fall on a coupon date, with less than a period's notice. */
function expectOnCoupons({ periods: { bounds }, rights, note }: Contract): void {
  const slack = note!.formula.ranges.length > 0 ? SAME_TIME : -SAME_TIME;
  for (const { time, effective, period } of rights?.dates ?? []) {
    if (effective > bounds[period] + SAME_TIME)
      throw new InputError("beside a coupon_formula, each right must fall on a coupon date");
    if (period > 0 && time < bounds[period - 1] + slack)
      throw new InputError("notice: beside a coupon_formula, it must be shorter than a period");
  }
}

/**
 * Today, each period's start, each right's decision, each observation of a range, and those of `others` that come
 * before the end. A range is observed monthly. Observations that would follow a call's notice are made on the day of
 * that notice.
 */
export function noteDates(contract: Contract, { quoted }: Market, others: readonly number[] = []): NoteDate[] {
  expectOnCoupons(contract);
  const { rights, note } = contract;
  const { bounds, accruals } = contract.periods;
  const dates: NoteDate[] = [];
  function added(time: number, period = -1): NoteDate {
    dates.push({ time, period, starts: period >= 0, looks: 0 });
    return dates.at(-1)!;
  }
  const on = (time: number): NoteDate =>
    dates.findLast((date) => Math.abs(date.time - time) < SAME_TIME) ?? added(time);

  const starts = accruals.map((_, period) => added(Math.max(0, bounds[period]), period));
  on(0);
  for (const right of rights?.dates ?? []) on(right.time).right = right;
  for (let period = note!.begun; period < accruals.length; period++) {
    let last: NoteDate = starts[period];
    const years = bounds[period + 1] - bounds[period];
    const count = note!.formula.ranges.length > 0 ? Math.max(1, Math.round((12 * years) / quoted.year)) : 0;
    const cutOff = rights?.dates.find((right) => right.period === period + 1)?.time ?? Infinity;
    for (let month = 1; month <= count; month++) {
      last = on(Math.min(cutOff, bounds[period] + (month * years) / count));
      last.looks += 1 / count;
    }
    last.fixes = period;
  }
  for (const time of others) if (time < bounds.at(-1)! - SAME_TIME) on(time);
  dates.sort((a, b) => a.time - b.time);
  dates.forEach((date, k) => (date.period = date.starts ? date.period : (dates[k - 1]?.period ?? -1)));
  return dates;
}

/**
 * A period's amounts beside its coupon, as the coupon's receiver sees them. At its start a bond pays out `funded`, and
 * a swap owes `floats` for its floating leg. `atEnd` comes back at its end. `lag` is today's discount factor from that
 * end to the payment.
 */
export type NotePeriod = Readonly<Record<"funded" | "floats" | "atEnd" | "lag", number>>;

/**
 * A period that has begun has its known coupon in `atEnd`. A bond's first period has no `funded` amount, so that its
 * periods' values add up to the bond's.
 */
export function notePeriods(contract: Contract, market: Market): NotePeriod[] {
  const { periods, rates, kind } = contract;
  const { bounds, balances, payTimes } = periods;
  const curve = spreadCurve(market.discountCurve, contract.spread);
  const legs = kind === "swap" ? new SwapLegs(contract, market) : undefined;
  return rates.map((rate, j) => {
    const lag = curve.discount(payTimes[j]) / curve.discount(Math.max(0, bounds[j + 1]));
    if (!legs) {
      const payment = paymentOf(periods, rate, j) + (j === rates.length - 1 ? premiumOf(contract) : 0);
      return { funded: j > 0 ? balances[j] : 0, floats: 0, atEnd: lag * payment + balances[j + 1], lag };
    }
    if (bounds[j] < 0) return { funded: 0, floats: 0, atEnd: lag * legs.runningPayment(j).amount, lag };
    const { paid, received } = legs.exchange(j);
    return { funded: 0, floats: paid, atEnd: received, lag };
  });
}

/**
 * What using a right costs its owner beyond par. A bond's price is paid with the same delay as the coupon before it.
 */
export function feeOf(
  { kind, periods }: Contract,
  { price, period }: ExerciseDate,
  all: readonly NotePeriod[],
): number {
  const lag = kind === "swap" ? 1 : all[Math.max(0, period - 1)].lag;
  return periods.balances[period] * (price * lag - 1);
}

/**
 * The coupons, received (+1) or paid (−1), perhaps with the right to cancel them. A contract holds `weight` of them.
 */
export interface NoteStream {
  readonly sign: number;
  readonly cancels: boolean;
  readonly weight: number;
}

/**
 * The streams that add up to a contract. The first holds the rights, as their owner sees them. The right to enter a
 * swap is that swap, plus its opposite with the right to cancel.
 */
export function streamsOf({ held, rights }: Contract): NoteStream[] {
  if (!rights?.dates.length) return [{ sign: 1, cancels: false, weight: held }];
  const { position, side } = rights;
  const cancellable = { sign: -side, cancels: true, weight: position };
  return held === 0 ? [cancellable, { sign: side, cancels: false, weight: position }] : [cancellable];
}
