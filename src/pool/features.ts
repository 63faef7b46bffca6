/** The numbers by which a loan is like or unlike others. One that no loan of a family varies costs nothing. */
import { recordOf } from "../../kernels/record.js";
import type { Periods } from "../contracts/contract.js";
import { seasoningAt } from "../contracts/linear/certain.js";
import { NEVER } from "../contracts/resolve/policy.js";
import { resetsPerYear } from "../contracts/resolve/terms.js";
import { isAdjustable, legOf, prepaymentOf } from "../contracts/trade.js";
import type { Loan } from "../engine/loans/method.js";
import { meanOf } from "../math/statistics.js";
import { curveOf } from "../prepayment/rules.js";
import { isListed, stagedDates, type Staged } from "./stages.js";

export const FEATURE = recordOf(
  ...(["moneyness", "horizon", "option", "lag", "spread", "firstRight", "lastRight", "period"] as const),
  ...(["firstPenalty", "laterPenalty", "rightsPerYear", "servicingFee", "dayCount", "delay", "notice"] as const),
  ...(["runOff", "laterRate", "allowance", "incentive", "seasoned", "seasoningYears", "burnout"] as const),
  ...(["base", "range", "slope", "shift", "reset", "index", "margin", "firstCap", "laterCap", "cap", "floor"] as const),
  ...(["turnover", "lockin", "defaults", "losses", "watched", "watchedLag"] as const),
);

/** About what a unit of rate on all its balances is worth, by Simpson's rule at a rate of 5%. */
function roughAnnuity({ bounds, balances, accruals: { length: count } }: Periods): number {
  const [years, middle] = [bounds[count], (balances[(count - 1) >> 1] + balances[count >> 1]) / 2];
  const discount = 1 / (1 + 0.03 * years);
  return (years / 6) * (balances[0] + discount * (4 * middle + discount * balances[count - 1]));
}

/** About how large a loan's errors are, up to a factor: a duration times the root of a time. */
export const errorScaleOf = ({ contract: { periods } }: Loan): number =>
  (roughAnnuity(periods) + 0.25) * Math.sqrt(periods.bounds[periods.accruals.length]);

/** A cap or a floor as a feature, which falls to 0 as its `distance` grows. An absent one is infinitely far. */
const nearness = (distance: number): number => 1 / (1 + Math.exp(distance / 0.03));

/**
 * Fills `features` for a loan whose sketch is worth `value`. A loan on shared paths has no stages (`own`), and needs
 * only to be placed roughly.
 */
export function describeLoan(features: Float64Array, loan: Loan, own: Staged | undefined, value: number): Float64Array {
  const { trade, contract } = loan;
  const { periods, rates, rights, spread, fee, movers, defaults, watched } = contract;
  const adjustment = isAdjustable(trade) ? contract.adjustment : undefined;
  const defaulting = defaults?.rates[Math.min(30, rates.length >> 1)] ?? 0;
  const dates = own?.dates ?? stagedDates(contract);
  const fixed = contract.adjustment ? undefined : own;
  const stage = fixed?.stages[0];
  const [first, middle, last] = [dates[0], dates[dates.length >> 1], dates.at(-1)!];
  const horizon = periods.bounds.at(-1)!;
  const policy = rights?.policy;
  const behaviour = policy?.kind === "behavioural" ? policy : NEVER;
  const { rule } = behaviour;
  const { base, range, slope, shift } = curveOf(rule, 1);
  const reset = adjustment?.resets.findIndex(({ period }) => period > 0) ?? -1;
  const [next, later] = [adjustment?.resets[reset], adjustment?.resets[reset + 1]];
  const isShaped = (trade.notionalSchedule ?? trade.interestOnly ?? trade.amortisationEnd) !== undefined;
  FEATURE.write(features, 0, {
    moneyness: Math.asinh((stage ? stage.exercise / stage.annuity : rates[0] - spread) / 0.02),
    horizon: Math.sqrt(horizon),
    option: (value - (fixed?.scheduled ?? 1)) / errorScaleOf(loan),
    lag: stage ? stage.lag / (horizon - stage.time) : roughAnnuity(periods) / horizon,
    spread,
    firstRight: Math.sqrt(first.time / horizon),
    lastRight: Math.sqrt((horizon - last.time) / horizon),
    period: 1 / Math.sqrt(legOf(trade).perYear),
    firstPenalty: first.price - 1,
    laterPenalty: (middle.price + last.price) / 2 - first.price,
    rightsPerYear: isListed(trade) || trade.callStyle === "american" ? Math.log(dates.length / horizon) : 0,
    servicingFee: fee,
    dayCount: trade.dayCount === undefined ? 0 : trade.dayCount === "act/360" ? 1 : -1,
    delay: (trade.paymentDelayDays ?? 0) + (trade.paymentLag ?? 0),
    notice: trade.notice === undefined ? 0 : last.effective - last.time,
    runOff: isShaped ? 1 + periods.balances[middle.period] : 0,
    laterRate: trade.rateSchedule ? meanOf(rates) - rates[0] : 0,
    allowance: policy?.kind === "partial" ? Math.log(stage!.placed.limit) : 0,
    incentive: behaviour === NEVER ? 0 : spread + fee - behaviour.mortgageSpread,
    seasoned: seasoningAt(behaviour, 0),
    seasoningYears: rule.seasoningYears ?? 0,
    burnout: rule.burnout ?? 0,
    base,
    range,
    slope,
    shift,
    reset: adjustment ? Math.sqrt((next ? periods.bounds[next.period] : horizon) / horizon) : 0,
    index: adjustment ? 1 / resetsPerYear(trade, legOf(trade)) : 0,
    margin: adjustment ? adjustment.margin - spread : 0,
    firstCap: nearness(next?.limit ?? Infinity),
    laterCap: nearness(later?.limit ?? Infinity),
    cap: adjustment ? nearness(adjustment.highest - adjustment.margin) : 0,
    turnover: movers ? (prepaymentOf(trade).moving?.turnover ?? 0) : 0,
    lockin: movers?.lockin ?? 0,
    defaults: defaulting,
    losses: defaulting * (1 - (defaults?.recovery ?? 1)),
    watched: Math.sqrt((watched?.periods ?? 0) / legOf(trade).perYear),
    watchedLag: watched?.lag ?? 0,
    floor: adjustment ? nearness(adjustment.margin - adjustment.lowest) : 0,
  });
  return features;
}
