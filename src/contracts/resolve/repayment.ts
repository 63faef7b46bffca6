/** What all debt shares: its rights to be repaid early, and its renewal. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import { dot, sumOf } from "../../math/sums.js";
import type { ExerciseDate, Periods, Renewal, Rights } from "../contract.js";
import { renewalMarginOf, type DatedTerms } from "./dated-terms.js";
import { exerciseDatesOf } from "./exercise-dates.js";
import { quotedRates } from "./periods.js";
import { policyOf } from "./policy.js";

/** When a debt can be repaid early. A rule or an allowance acts on its payments alone. */
export function repaymentDatesOf(terms: DatedTerms, periods: Periods): ExerciseDate[] {
  const { bounds, balances, firstPayment } = periods;
  const all = exerciseDatesOf(terms, bounds, firstPayment, terms.prepayment.kind !== "optimal");
  const isOwed = ({ effective, period }: ExerciseDate): boolean =>
    effective > bounds[0] - SAME_TIME && balances[period] > 0;
  const dates = all.every(isOwed) ? all : all.filter(isOwed);
  if (!terms.trade.rateSchedule) return dates;
  const rates = quotedRates(terms, periods);
  return dates.map((date) => ({ ...date, rate: rates[Math.max(0, date.period - 1)] }));
}

/** The trade's rate or, under a schedule of rates, their mean weighted by balance and accrual. */
export function meanRate(terms: DatedTerms, periods: Periods): number {
  if (!terms.trade.rateSchedule) return terms.trade.rate;
  const weights = periods.accruals.map((accrual, i) => accrual * periods.balances[i]);
  return dot(quotedRates(terms, periods), weights) / sumOf(weights) || 0;
}

export function repaymentRights(terms: DatedTerms, periods: Periods): Rights | undefined {
  const { trade, prepayment } = terms;
  const dates = prepayment.kind === "none" ? [] : repaymentDatesOf(terms, periods);
  if (dates.length === 0) return undefined;
  const sides = trade.putSchedule ? ({ position: 1, side: -1 } as const) : ({ position: -1, side: 1 } as const);
  return { dates, policy: policyOf(terms, periods, dates), rate: meanRate(terms, periods), ...sides };
}

export const renewalFor = ({ trade, leg }: DatedTerms, years: number): Renewal => ({
  years,
  perYear: leg.perYear,
  margin: renewalMarginOf(trade) ?? 0,
});
