/** The numbers by which a loan is like or unlike others. One that no loan of a family varies costs nothing. */
import { legOf } from "../contracts/trade.js";
import type { Loan } from "./loan.js";
import type { Stages } from "./stages.js";

/** About how large a sketch's errors are, up to a factor: a duration times the root of a time. */
export const scaleOf = ({ debt, periods }: Loan, { annuities }: Stages): number =>
  (annuities[0] + 0.25) * Math.sqrt(debt.bounds[periods]);

/** Writes a loan's `FEATURES`. `option` is what the sketch adds to its scheduled flows, over its scale. */
export function describe(features: Float64Array, loan: Loan, stages: Stages, option: number): void {
  const { trade, rule, prepayment, times, prices, rights, listed, debt } = loan;
  const horizon = debt.bounds[loan.periods];
  const annuity = stages.annuities[0];
  const offset = stages.exercises[0] / annuity;
  const middle = stages.count >> 1;
  let n = 0;
  const add = (feature: number): void => {
    features[n++] = feature;
  };
  add(Math.asinh(offset / 0.02));
  add(Math.sqrt(horizon));
  add(option);
  add(stages.lags[0] / (horizon - stages.times[0]));
  add(loan.spread);
  add(Math.sqrt(times[0] / horizon));
  add(Math.sqrt((horizon - times[rights - 1]) / horizon));
  add(1 / Math.sqrt(legOf(trade).perYear));
  add(trade.penalty ?? (listed ? prices[0] - 1 : 0));
  add(listed ? (prices[rights >> 1] + prices[rights - 1]) / 2 - 1 : 0);
  add(listed || trade.callStyle === "american" ? Math.log(rights / horizon) : 0);
  add(trade.servicingFee ?? 0);
  add(trade.dayCount === undefined ? 0 : trade.dayCount === "act/360" ? 1 : -1);
  add((trade.paymentDelayDays ?? 0) + (trade.paymentLag ?? 0));
  add(trade.notice === undefined ? 0 : debt.bounds[loan.periodOf[rights - 1]] - times[rights - 1]);
  add(trade.notionalSchedule ? stages.annuities[middle] / annuity : 0);
  add(prepayment.kind === "partial" ? Math.log(stages.limits[0]) : 0);
  add(rule ? trade.rate - (trade.mortgageSpread ?? 0) - stages.swapRates[0] - offset : 0);
  add(rule ? loan.seasoningAt(0) : 0);
  add(rule?.seasoningYears ?? 0);
  add(rule?.burnout ?? 0);
  add(rule?.kind === "logistic" ? rule.base : rule?.kind === "constant" ? rule.cpr : 0);
  add(rule?.kind === "logistic" ? rule.range : rule?.kind === "step" ? rule.max : 0);
  add(rule?.kind === "logistic" ? rule.slope : 0);
  add(rule?.kind === "logistic" ? rule.shift : rule?.kind === "step" ? rule.threshold : 0);
}
