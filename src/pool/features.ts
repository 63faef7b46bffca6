/** The numbers by which a loan is like or unlike others. One that no loan of a family varies costs nothing. */
import { recordOf } from "../../kernels/record.js";
import { legOf } from "../contracts/trade.js";
import type { Loan } from "./loan.js";
import type { Stages } from "./stages.js";

const FEATURE = recordOf(
  ...(["moneyness", "horizon", "option", "lag", "spread", "firstRight", "lastRight", "period"] as const),
  ...([
    "firstPenalty",
    "laterPenalty",
    "rightsPerYear",
    "servicingFee",
    "dayCount",
    "delay",
    "notice",
    "runOff",
  ] as const),
  ...(["allowance", "incentive", "seasoned", "seasoningYears", "burnout", "base", "range", "slope", "shift"] as const),
);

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
  FEATURE.write(features, 0, {
    moneyness: Math.asinh(offset / 0.02),
    horizon: Math.sqrt(horizon),
    option: option,
    lag: stages.lags[0] / (horizon - stages.times[0]),
    spread: loan.spread,
    firstRight: Math.sqrt(times[0] / horizon),
    lastRight: Math.sqrt((horizon - times[rights - 1]) / horizon),
    period: 1 / Math.sqrt(legOf(trade).perYear),
    firstPenalty: trade.penalty ?? (listed ? prices[0] - 1 : 0),
    laterPenalty: listed ? (prices[rights >> 1] + prices[rights - 1]) / 2 - 1 : 0,
    rightsPerYear: listed || trade.callStyle === "american" ? Math.log(rights / horizon) : 0,
    servicingFee: trade.servicingFee ?? 0,
    dayCount: trade.dayCount === undefined ? 0 : trade.dayCount === "act/360" ? 1 : -1,
    delay: (trade.paymentDelayDays ?? 0) + (trade.paymentLag ?? 0),
    notice: trade.notice === undefined ? 0 : debt.bounds[loan.periodOf[rights - 1]] - times[rights - 1],
    runOff: trade.notionalSchedule ? stages.annuities[middle] / annuity : 0,
    allowance: prepayment.kind === "partial" ? Math.log(stages.limits[0]) : 0,
    incentive: rule ? trade.rate - (trade.mortgageSpread ?? 0) - stages.swapRates[0] - offset : 0,
    seasoned: rule ? loan.seasoningAt(0) : 0,
    seasoningYears: rule?.seasoningYears ?? 0,
    burnout: rule?.burnout ?? 0,
    base: rule?.kind === "logistic" ? rule.base : rule?.kind === "constant" ? rule.cpr : 0,
    range: rule?.kind === "logistic" ? rule.range : rule?.kind === "step" ? rule.max : 0,
    slope: rule?.kind === "logistic" ? rule.slope : 0,
    shift: rule?.kind === "logistic" ? rule.shift : rule?.kind === "step" ? rule.threshold : 0,
  });
}
