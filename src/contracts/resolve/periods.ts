/** A trade's periods and their balances. */
import { firstUnpaid, SAME_TIME, type Leg, type Schedule } from "../../market/dates/schedule.js";
import { knotBelow } from "../../math/interpolation.js";
import { loanBalances } from "../amortisation.js";
import type { Periods } from "../contract.js";
import type { DatedTerms } from "./terms.js";

/** A first period of no more days than this is an accident of the calendar. */
const TINY_STUB_DAYS = 7;

/** When a right opens by default: at the first payment, unless that only ends a stub of a few days. */
const firstPaymentOf = ({ bounds }: Schedule): number =>
  bounds.length > 2 && bounds[1] - bounds[0] < (TINY_STUB_DAYS + 0.5) / 365 ? bounds[2] : bounds[1];

export const isFixedDebt = ({ kind }: Leg): boolean => kind === "bond" || kind === "loan";

/** The first period that is still to be valued. What a borrower has paid has left the notional, even while on its way. */
export const firstOpen = (leg: Leg, schedule: Schedule): number =>
  isFixedDebt(leg) ? knotBelow(schedule.bounds, SAME_TIME) : firstUnpaid(schedule);

/** The first period that starts at or after a time: the number of periods, if none starts so late. */
export function periodFrom({ timeline, leg }: DatedTerms, { bounds }: Pick<Schedule, "bounds">, time: string): number {
  const years = timeline.time(time, leg);
  const from = bounds.findIndex((start) => start > years - SAME_TIME);
  return from < 0 ? bounds.length - 1 : from;
}

/** The balance during each period from `first` on, per unit of today's notional, and then 0. */
function balancesOf(terms: DatedTerms, schedule: Schedule, first: number): number[] {
  const { rate, amortisation = "bullet", notionalSchedule = [], notional } = terms.trade;
  const balances = loanBalances(rate, amortisation, schedule.accruals, schedule.lengths, first);
  for (const step of notionalSchedule) {
    const from = periodFrom(terms, schedule, step.time);
    // Steps that have taken effect are in today's notional already.
    const pending = from > first || schedule.bounds[from] > SAME_TIME;
    if (pending) balances.fill(Math.abs(step.notional / notional), from - first, -1);
  }
  return balances;
}

/** Up to the end of any fixed period, where a loan is worth par. A trade that has matured has none. */
export function periodsOf(terms: DatedTerms): Periods {
  const { trade, timeline, leg } = terms;
  const schedule = timeline.schedule(leg);
  const first = firstOpen(leg, schedule);
  const reset = trade.fixedPeriod === undefined ? Infinity : timeline.time(trade.fixedPeriod, leg);
  const end =
    reset < SAME_TIME ? first : Math.min(schedule.accruals.length, knotBelow(schedule.bounds, reset - SAME_TIME) + 1);
  const count = end - first;
  const bounds = schedule.bounds.slice(first, end + 1);
  const accruals = schedule.accruals.slice(first, end);
  const payTimes = schedule.payTimes.slice(first, end);
  const balances = balancesOf(terms, schedule, first);
  balances.length = count + 1;
  balances[count] = 0;
  if (count > 0 && bounds[count] > reset + SAME_TIME) {
    payTimes[count - 1] = reset + (payTimes[count - 1] - bounds[count]);
    bounds[count] = reset;
    accruals[count - 1] = schedule.accruedTo(end - 1, reset);
  }
  const accruedTo = (period: number, years: number): number => schedule.accruedTo(first + period, years);
  return {
    bounds,
    accruals,
    balances,
    payTimes,
    start: schedule.bounds[0],
    firstPayment: firstPaymentOf(schedule),
    accruedTo,
  };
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
  const schedule = timeline.schedule(age === undefined ? leg : { ...leg, start: `-${age}` });
  return 1 / balancesOf(terms, schedule, 0)[firstOpen(leg, schedule)];
}
