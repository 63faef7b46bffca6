/** Bonds and loans: fixed flows, and a right to have them repaid early. */
import { knotBelow } from "../../math/interpolation.js";
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { MATURED, type Contract, type Flows, type Option, type Period, type Right } from "../contract.js";
import { exerciseDatesOf, firstPaymentOf } from "./exercise-dates.js";
import { policyOf, prepaymentOf } from "../policy.js";
import { balancesOf, firstDue, legOf } from "../terms.js";
import type { Trade } from "../trade.js";

/** What is left of a bond or loan, up to its next rate reset. */
export interface Debt {
  readonly periods: readonly Period[];
  /** When each period's payment reaches the holder. */
  readonly payTimes: readonly number[];
  /** When it began, and when its first payment was or is due. */
  readonly start: number;
  readonly firstPayment: number;
  /** The year fraction from the start of one of `periods` to a time. */
  accruedTo(period: number, years: number): number;
}

/** Undefined once it has matured. */
export function debtOf(trade: Trade, timeline: Timeline): Debt | undefined {
  const leg = legOf(trade);
  const schedule = timeline.schedule(leg);
  const { bounds, accruals } = schedule;
  const first = firstDue(schedule);
  const reset = trade.fixedPeriod === undefined ? Infinity : timeline.time(trade.fixedPeriod, leg);
  if (first === accruals.length || reset < SAME_TIME) return undefined;

  const balances = balancesOf(trade, timeline, schedule, first);
  const periods: Period[] = [];
  const payTimes: number[] = [];
  for (let i = first; i < accruals.length && bounds[i] < reset - SAME_TIME; i++) {
    const cut = bounds[i + 1] > reset + SAME_TIME;
    const end = cut ? reset : bounds[i + 1];
    const accrual = cut ? schedule.accruedTo(i, reset) : accruals[i];
    periods.push({ start: bounds[i], end, accrual, balance: balances[i - first] });
    payTimes.push(end + (schedule.payTimes[i] - bounds[i + 1]));
  }
  const accruedTo = (period: number, years: number): number => schedule.accruedTo(first + period, years);
  return { periods, payTimes, start: bounds[0], firstPayment: firstPaymentOf(schedule), accruedTo };
}

/** Each period's interest at `rate`, and its principal. */
const flowsOf = (periods: readonly Period[], rate: number, times: readonly number[]): Flows => ({
  times,
  amounts: periods.map(({ balance, accrual }, i) => balance * (1 + rate * accrual) - (periods[i + 1]?.balance ?? 0)),
});

/** Interest runs from a coupon's own date, so while a weekend delays that coupon, two periods have earned some. */
function accruedToday({ periods, accruedTo }: Debt, rate: number): number {
  return periods.slice(0, 2).reduce((sum, { balance }, i) => sum + balance * rate * accruedTo(i, 0), 0);
}

export function resolveDebt(trade: Trade, timeline: Timeline): Contract {
  const { rate, spread = 0, servicingFee = 0 } = trade;
  const debt = debtOf(trade, timeline);
  if (!debt) return MATURED;
  const { periods, payTimes } = debt;
  const coupon = rate - servicingFee;
  const flows = flowsOf(periods, coupon, payTimes);
  const accrued = accruedToday(debt, coupon);
  const plain: Contract = {
    flows,
    spread,
    ...((periods[0].start < 0 || accrued !== 0) && { accrued }),
    ...(debt.start > SAME_TIME && { settlement: debt.start }),
  };
  const prepayment = prepaymentOf(trade);
  if (prepayment.kind === "none") return plain;

  const starts = periods.map(({ start }) => start);
  const dates = exerciseDatesOf(trade, timeline, periods, debt.firstPayment, prepayment.kind !== "optimal")
    .map((date) => ({ ...date, period: knotBelow(starts, date.effective + SAME_TIME) }))
    .filter(({ effective, period }) => effective > starts[0] - SAME_TIME && periods[period].balance > 0);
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
    flows: passedOn ? flowsOf(periods, rate, ends) : flows,
    periods,
    rights,
    ...(passedOn && { net: { flows, rights: rightsOn(coupon, (period) => payTimes[period] - ends[period]) } }),
  };
  return { ...plain, option };
}
