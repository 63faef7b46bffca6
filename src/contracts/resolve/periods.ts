/** A trade's periods and their balances. */
import { hostFloat, numberOnHost } from "../../../kernels/on-host.js";
import { firstUnpaid, SAME_TIME, type Leg, type Schedule } from "../../market/dates/schedule.js";
import { knotBelow } from "../../math/interpolation.js";
import { sumOf } from "../../math/sums.js";
import { simpleRate } from "../adjustment.js";
import { hasInstalments, loanBalances } from "../amortisation.js";
import type { Periods } from "../contract.js";
import { PAYMENTS_PER_YEAR } from "../trade-terms.js";
import type { DatedTerms } from "./dated-terms.js";

/** A first period of no more days than this is an accident of the calendar. */
const TINY_STUB_DAYS = 7;

/** When a right opens by default: at the first payment, unless that only ends a stub of a few days. */
const firstPaymentOf = ({ bounds }: Schedule): number =>
  bounds.length > 2 && bounds[1] - bounds[0] < (TINY_STUB_DAYS + 0.5) / 365 ? bounds[2] : bounds[1];

export const isFixedDebt = ({ kind }: Leg): boolean => kind === "bond" || kind === "loan";

/**
 * The first period that is still to be valued. For a bond or loan, a period that has ended is left out even if its
 * payment has yet to reach the holder, since today's notional is already net of it.
 */
export const firstOpen = (leg: Leg, schedule: Schedule): number =>
  isFixedDebt(leg) ? knotBelow(schedule.bounds, SAME_TIME) : firstUnpaid(schedule);

/** The first period that starts at or after a time: the number of periods, if none starts so late. */
export function periodFrom({ timeline, leg }: DatedTerms, { bounds }: Pick<Schedule, "bounds">, time: string): number {
  const years = timeline.time(time, leg);
  const from = bounds.findIndex((start) => start > years - SAME_TIME);
  return from < 0 ? bounds.length - 1 : from;
}

/** Each period's rate as the trade quotes it. */
export function quotedRates(terms: DatedTerms, schedule: Pick<Schedule, "bounds" | "accruals">): number[] {
  const { rate, rateSchedule = [] } = terms.trade;
  const rates = schedule.accruals.slice().fill(rate);
  for (const step of rateSchedule) rates.fill(step.rate, periodFrom(terms, schedule, step.time));
  return rates;
}

/** Each period's rate as simple interest. `rateCompounding` applies only to a fixed rate. */
export function simpleRates(terms: DatedTerms, schedule: Pick<Schedule, "bounds" | "accruals">): number[] {
  const { trade, leg } = terms;
  const rates = quotedRates(terms, schedule);
  if (!trade.rateCompounding || leg.kind === "floating") return rates;
  const compounding = PAYMENTS_PER_YEAR[trade.rateCompounding];
  return rates.map((rate) => numberOnHost(simpleRate(hostFloat(rate), leg.perYear, compounding)));
}

/** The first period after any interest-only time. */
export const firstInstalment = (terms: DatedTerms, schedule: Pick<Schedule, "bounds">): number =>
  terms.trade.interestOnly === undefined ? 0 : periodFrom(terms, schedule, terms.trade.interestOnly);

/** How many instalments would follow the maturity. It is negative if they repay the loan before then. */
export function periodsAfterMaturity({ trade, timeline, leg }: DatedTerms): number {
  const end = trade.amortisationEnd === undefined ? 0 : timeline.time(trade.amortisationEnd, leg);
  const years = (end - timeline.time(trade.maturity, leg)) / timeline.quoted.year;
  return end > SAME_TIME ? Math.round(years * leg.perYear) : 0;
}

/** Instalments begin after any interest-only time, and an annuity is recast wherever its rate steps. */
function amortised(terms: DatedTerms, schedule: Schedule, first: number): number[] {
  const { rate, amortisation = "bullet", interestOnly, amortisationEnd, rateSchedule, rateCompounding } = terms.trade;
  if (
    !hasInstalments(amortisation) ||
    (interestOnly ?? amortisationEnd ?? rateSchedule ?? rateCompounding) === undefined
  )
    return loanBalances(rate, amortisation, schedule.accruals, schedule.lengths, first);

  const count = schedule.accruals.length;
  const from = Math.max(first, firstInstalment(terms, schedule));
  const length = Math.max(from + 1, count + periodsAfterMaturity(terms));
  const regular = sumOf(schedule.accruals.slice(first)) / sumOf(schedule.lengths.slice(first));
  const accruals = Array.from({ length }, (_, i) => schedule.accruals[i] ?? regular);
  const lengths = Array.from({ length }, (_, i) => schedule.lengths[i] ?? 1);
  const rates = simpleRates(terms, schedule);
  const balances = new Array<number>(count + 1).fill(1);
  for (let i = from; i < Math.min(count, length); i++) {
    if (i > from && rates[i] === rates[i - 1]) continue;
    const [opening, shares] = [balances[i], loanBalances(rates[i], amortisation, accruals, lengths, i)];
    for (let j = i; j < count; j++) balances[j] = opening * (shares[j - i] ?? 0);
  }
  balances[count] = 0;
  return balances.slice(first);
}

/** The balance during each period from `first` on, per unit of today's notional, and then 0. */
function balancesOf(terms: DatedTerms, schedule: Schedule, first: number): number[] {
  const { notionalSchedule = [], notional } = terms.trade;
  const balances = amortised(terms, schedule, first);
  for (const step of notionalSchedule) {
    const from = periodFrom(terms, schedule, step.time);
    // Steps that have taken effect are in today's notional already.
    const pending = from > first || schedule.bounds[from] > SAME_TIME;
    if (pending) balances.fill(Math.abs(step.notional / notional), from - first, -1);
  }
  return balances;
}

/**
 * A trade's unpaid periods up to `until`, when a loan counts as repaid at par: by default the end of any fixed period.
 * A trade that has matured has none.
 */
export function periodsOf(terms: DatedTerms, until?: number): Periods {
  const { trade, timeline, leg } = terms;
  const schedule = (timeline.remaining ?? timeline.schedule)(leg);
  const first = firstOpen(leg, schedule);
  const reset = until ?? (trade.fixedPeriod === undefined ? Infinity : timeline.time(trade.fixedPeriod, leg));
  const end =
    reset < SAME_TIME ? first : Math.min(schedule.accruals.length, knotBelow(schedule.bounds, reset - SAME_TIME) + 1);
  const count = end - first;
  const balances = balancesOf(terms, schedule, first);
  const [start, firstPayment] = [schedule.bounds[0], firstPaymentOf(schedule)];
  // `timeline.remaining` returns fresh arrays, so they are cut in place. Those of `schedule` are shared, and copied.
  function open(column: readonly number[], length: number): number[] {
    if (!timeline.remaining) return column.slice(first, first + length);
    const own = column as number[];
    for (let past = 0; past < first; past++) own.shift();
    own.length = length;
    return own;
  }
  const [bounds, accruals, payTimes] = [
    open(schedule.bounds, count + 1),
    open(schedule.accruals, count),
    open(schedule.payTimes, count),
  ];
  balances.length = count + 1;
  balances[count] = 0;
  if (count > 0 && bounds[count] > reset + SAME_TIME) {
    payTimes[count - 1] = reset + (payTimes[count - 1] - bounds[count]);
    bounds[count] = reset;
    accruals[count - 1] = schedule.accruedTo(end - 1, reset);
  }
  const accruedTo = (period: number, years: number): number => schedule.accruedTo(first + period, years);
  return { bounds, accruals, balances, payTimes, start, firstPayment, accruedTo };
}

/** The first principal per unit of today's notional: as given, or else as the trade's own schedule implies. */
export function originalShare(terms: DatedTerms): number {
  const { trade, timeline, leg } = terms;
  const { notional, originalNotional, age } = trade;
  if (originalNotional !== undefined) return Math.abs(originalNotional / notional) || 1;
  if (trade.notionalSchedule) {
    const past = trade.notionalSchedule.filter(({ time }) => timeline.time(time, leg) < 0);
    return Math.max(1, ...past.map((step) => Math.abs(step.notional / notional)));
  }
  const schedule = timeline.schedule(age === undefined ? leg : { ...leg, start: `-${age}`, firstPayment: undefined });
  return 1 / balancesOf(terms, schedule, 0)[firstOpen(leg, schedule)];
}
