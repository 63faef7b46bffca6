/** Bonds and loans: fixed flows, less the borrower's right to repay early. */
import { knotBelow } from "../market/interpolation.js";
import { SAME_TIME, type Timeline } from "../market/schedule.js";
import { MATURED, type Contract, type Period, type Right } from "./contract.js";
import { policyOf, prepaymentOf } from "./policy.js";
import { balancesOf, firstUnpaid, legOf } from "./terms.js";
import type { Trade } from "./trade.js";

export function resolveDebt(trade: Trade, timeline: Timeline): Contract {
  const { rate, spread = 0, penalty = 0, servicingFee = 0, notice } = trade;
  const coupon = rate - servicingFee;
  const leg = legOf(trade);
  const schedule = timeline.schedule(leg);
  const { bounds, accruals } = schedule;
  const first = firstUnpaid(schedule);
  const reset = trade.fixedPeriod === undefined ? Infinity : timeline.time(trade.fixedPeriod, leg);
  if (first === accruals.length || reset < SAME_TIME) return MATURED;

  const balances = balancesOf(trade, timeline, schedule, first);
  const periods: Period[] = [];
  const times: number[] = [];
  const amounts: number[] = [];
  for (let i = first; i < accruals.length && bounds[i] < reset - SAME_TIME; i++) {
    const balance = balances[i - first];
    const cut = bounds[i + 1] > reset + SAME_TIME;
    const end = cut ? reset : bounds[i + 1];
    const accrual = cut ? schedule.accruedTo(i, reset) : accruals[i];
    periods.push({ start: bounds[i], end, accrual, balance });
    times.push(end);
    amounts.push(balance * (1 + coupon * accrual) - (end > reset - SAME_TIME ? 0 : balances[i - first + 1]));
  }
  const flows = { times, amounts };
  const accruedAt = (period: number, years: number): number =>
    years > periods[period].start + SAME_TIME ? coupon * schedule.accruedTo(first + period, years) : 0;
  const plain: Contract = bounds[first] < 0 ? { flows, spread, accrued: accruedAt(0, 0) } : { flows, spread };
  const prepayment = prepaymentOf(trade);
  if (prepayment.kind === "none") return plain;

  const rights: Right[] = [];
  const count = periods.length;
  const addRight = (period: number, strikeTime: number, price: number): void => {
    const time = notice === undefined ? strikeTime : timeline.before(strikeTime, notice, leg);
    const { balance } = periods[period];
    if (time < 0 || balance === 0) return;
    // Two dates whose notice falls on one business day leave one decision: the earlier call.
    if (rights.length > 0 && time < rights[rights.length - 1].time + SAME_TIME) return;
    const strike = balance * (price + accruedAt(period, strikeTime));
    rights.push({ time, firstFlow: period, endFlow: count, strike, strikeTime, firstPeriod: period, endPeriod: count });
  };
  const addRightAt = (years: number, price: number): void => {
    const period = knotBelow(bounds, years + SAME_TIME) - first;
    if (period >= 0 && years < times[count - 1] - SAME_TIME) addRight(period, years, price);
  };
  if (trade.callSchedule) {
    for (const { time, price } of trade.callSchedule) addRightAt(timeline.time(time, leg), price);
  } else {
    const from = trade.firstCall === undefined ? bounds[1] : timeline.time(trade.firstCall, leg);
    const optimal = prepayment.kind === "optimal";
    if (optimal && trade.firstCall !== undefined) addRightAt(from, 1 + penalty);
    // A rule or an allowance has already acted on today's payment, as today's notional shows.
    const earliest = Math.max(from - SAME_TIME, optimal ? 0 : SAME_TIME);
    for (let i = 0; i < count; i++) if (periods[i].start >= earliest) addRight(i, periods[i].start, 1 + penalty);
  }
  if (rights.length === 0) return plain;

  const policy = policyOf(prepayment, trade, timeline, rights, bounds[0]);
  return { ...plain, option: { policy, position: -1, side: 1, rate, flows, periods, rights } };
}
