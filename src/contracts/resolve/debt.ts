/** Bonds and loans: fixed flows, and a right to have them repaid early. */
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { knotBelow } from "../../math/interpolation.js";
import { MATURED, type Contract, type Flows, type Option, type Period, type Right } from "../contract.js";
import { policyOf, prepaymentOf } from "../policy.js";
import { balancesOf, firstDue, legOf } from "../terms.js";
import type { Trade } from "../trade.js";
import { exerciseDatesOf, firstPaymentOf, type ExerciseDate } from "./exercise-dates.js";

/** What is left of a bond or loan, up to its next rate reset. Period i runs from `bounds[i]` to `bounds[i + 1]`. */
export interface Instalments {
  readonly bounds: readonly number[];
  readonly accruals: readonly number[];
  /** During each period, and then 0. */
  readonly balances: readonly number[];
  /** When each period's payment reaches the holder. */
  readonly payTimes: readonly number[];
  /** When it began, and when its first payment was or is due. */
  readonly start: number;
  readonly firstPayment: number;
  /** The year fraction from the start of one of the periods to a time. */
  accruedTo(period: number, years: number): number;
}

export interface Debt extends Instalments {
  readonly periods: readonly Period[];
}

/** Undefined once it has matured. */
export function instalmentsOf(trade: Trade, timeline: Timeline): Instalments | undefined {
  const leg = legOf(trade);
  const schedule = timeline.schedule(leg);
  const first = firstDue(schedule);
  const reset = trade.fixedPeriod === undefined ? Infinity : timeline.time(trade.fixedPeriod, leg);
  if (first === schedule.accruals.length || reset < SAME_TIME) return undefined;

  const end = Math.min(schedule.accruals.length, knotBelow(schedule.bounds, reset - SAME_TIME) + 1);
  const count = end - first;
  const bounds = schedule.bounds.slice(first, end + 1);
  const accruals = schedule.accruals.slice(first, end);
  const payTimes = schedule.payTimes.slice(first, end);
  const balances = balancesOf(trade, timeline, schedule, first);
  balances.length = count + 1;
  balances[count] = 0;
  if (bounds[count] > reset + SAME_TIME) {
    bounds[count] = reset;
    accruals[count - 1] = schedule.accruedTo(end - 1, reset);
  }
  for (let i = 0; i < count; i++) payTimes[i] = bounds[i + 1] + (payTimes[i] - schedule.bounds[first + i + 1]);
  return {
    bounds,
    accruals,
    balances,
    payTimes,
    start: schedule.bounds[0],
    firstPayment: firstPaymentOf(schedule),
    accruedTo: (period, years) => schedule.accruedTo(first + period, years),
  };
}

const periodsOf = ({ bounds, accruals, balances }: Instalments): Period[] =>
  accruals.map((accrual, i) => ({ start: bounds[i], end: bounds[i + 1], accrual, balance: balances[i] }));

export function debtOf(trade: Trade, timeline: Timeline): Debt | undefined {
  const instalments = instalmentsOf(trade, timeline);
  return instalments && { ...instalments, periods: periodsOf(instalments) };
}

/** A period's interest at `rate`, and its principal. */
export const paymentOf = ({ balances, accruals }: Instalments, rate: number, period: number): number =>
  balances[period] * (1 + rate * accruals[period]) - balances[period + 1];

const flowsOf = (debt: Instalments, rate: number, times: readonly number[]): Flows => ({
  times,
  amounts: times.map((_, period) => paymentOf(debt, rate, period)),
});

/**
 * Undefined where no period has begun. Interest runs from a coupon's own date, so while a weekend delays that coupon,
 * two periods have earned some.
 */
export function accruedToday({ bounds, balances, accruals, accruedTo }: Instalments, rate: number): number | undefined {
  let accrued = 0;
  for (let i = 0; i < Math.min(2, accruals.length); i++) accrued += balances[i] * rate * accruedTo(i, 0);
  return bounds[0] < 0 || accrued !== 0 ? accrued : undefined;
}

/** When a debt can be repaid early, each date with the period that it falls in. */
export function repaymentDatesOf(
  trade: Trade,
  timeline: Timeline,
  debt: Instalments,
  onPayments: boolean,
): (ExerciseDate & { readonly period: number })[] {
  const { bounds, balances } = debt;
  let period = 0;
  return exerciseDatesOf(trade, timeline, bounds, debt.firstPayment, onPayments)
    .map(({ time, effective, accruedTo, price }) => {
      while (period + 2 < bounds.length && bounds[period + 1] <= effective + SAME_TIME) period++;
      return { time, effective, accruedTo, price, period };
    })
    .filter(({ effective, period }) => effective > bounds[0] - SAME_TIME && balances[period] > 0);
}

/** The right to the rest of a debt, at par after each payment. */
export function callOnEachPayment(trade: Trade, timeline: Timeline): Option | undefined {
  const debt = debtOf(trade, timeline);
  if (!debt || debt.periods.length < 2) return undefined;
  const { periods } = debt;
  const count = periods.length;
  const rights = periods.slice(1).map(({ start, balance }, i) => ({
    ...{ time: start, strike: balance, strikeTime: start },
    ...{ firstFlow: i + 1, endFlow: count, firstPeriod: i + 1, endPeriod: count },
  }));
  const flows = flowsOf(debt, trade.rate, debt.bounds.slice(1));
  return { policy: { kind: "optimal" }, position: 1, side: 1, rate: trade.rate, flows, periods, rights };
}

export function resolveDebt(trade: Trade, timeline: Timeline): Contract {
  const { rate, spread = 0, servicingFee = 0 } = trade;
  const debt = debtOf(trade, timeline);
  if (!debt) return MATURED;
  const { periods, payTimes } = debt;
  const coupon = rate - servicingFee;
  const flows = flowsOf(debt, coupon, payTimes);
  const accrued = accruedToday(debt, coupon);
  const plain: Contract = {
    flows,
    spread,
    ...(accrued !== undefined && { accrued }),
    ...(debt.start > SAME_TIME && { settlement: debt.start }),
  };
  const prepayment = prepaymentOf(trade);
  if (prepayment.kind === "none") return plain;

  const dates = repaymentDatesOf(trade, timeline, debt, prepayment.kind !== "optimal");
  if (dates.length === 0) return plain;

  const count = periods.length;
  /** `delayOf` gives the delay of a period's payment. A prepayment travels with the payment before it. */
  const rightsOn = (interest: number, delayOf: (period: number) => number): Right[] =>
    dates.map(({ time, effective, accruedTo, price, period }) => ({
      time,
      firstFlow: period,
      endFlow: count,
      strike:
        periods[period].balance *
        (price + (accruedTo === undefined ? 0 : interest * debt.accruedTo(period, accruedTo))),
      premium: price - 1,
      strikeTime: effective + delayOf(Math.max(0, period - 1)),
      firstPeriod: period,
      endPeriod: count,
    }));
  const ends = periods.map(({ end }) => end);
  const passedOn = servicingFee !== 0 || payTimes.some((time, i) => time !== ends[i]);
  const rights = rightsOn(rate, () => 0);
  const holders = trade.type === "puttable-bond";
  const option: Option = {
    policy: policyOf(prepayment, trade, timeline, rights, debt.start),
    position: holders ? 1 : -1,
    side: holders ? -1 : 1,
    rate,
    flows: passedOn ? flowsOf(debt, rate, ends) : flows,
    periods,
    rights,
    ...(passedOn && { net: { flows, rights: rightsOn(coupon, (period) => payTimes[period] - ends[period]) } }),
  };
  return { ...plain, option };
}
