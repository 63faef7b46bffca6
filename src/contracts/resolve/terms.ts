import { floatingLeg } from "../../market/curves/instruments.js";
import { firstUnpaid, type Leg, type Schedule, type Timeline } from "../../market/dates/schedule.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { Contract, FloatingLeg, Periods } from "../contract.js";
import type { Prepayment } from "../prepayment-text.js";
import type { TradeTerms } from "../trade-terms.js";

/** A trade's terms on one market's calendar, which is all that a resolver is given. */
export interface DatedTerms {
  readonly trade: TradeTerms;
  readonly timeline: Timeline;
  readonly leg: Leg;
  readonly prepayment: Prepayment;
}

export type Resolver = (terms: DatedTerms) => Contract[];

/** +1 for whoever receives the fixed rate, as a lender does. */
export const signOf = ({ side }: TradeTerms): 1 | -1 => (side === "payer" ? -1 : 1);

/** What a trade earns above the market's rate once it is renewed, if any of its terms says. */
export const renewalMarginOf = (trade: TradeTerms): number | undefined =>
  trade.renewalMargin ?? trade.floatSpread ?? trade.mortgageSpread ?? trade.spread;

/** In years, today. `start` is when the trade's first period begins. */
export const ageOf = ({ age }: TradeTerms, start: number): number => (age === undefined ? 0 - start : tenorYears(age));

/** What every kind of contract takes from its trade: the whole of it held, at one rate in each period. */
export function plainContract(terms: DatedTerms, kind: Contract["kind"], periods: Periods): Contract {
  const { rate, servicingFee: fee = 0, spread = 0 } = terms.trade;
  return { kind, held: 1, weight: 1, periods, rates: periods.accruals.map(() => rate), fee, spread };
}

const floatingSchedule = ({ leg, timeline }: DatedTerms): Schedule =>
  timeline.schedule(leg.kind === "floating" ? leg : floatingLeg(leg, timeline));

export const floatingLegOf = (terms: DatedTerms, fixing = 0): FloatingLeg => ({
  schedule: floatingSchedule(terms),
  margin: terms.trade.floatSpread ?? 0,
  fixing: terms.trade.currentFixing ?? fixing,
});

/** The floating period that has begun and is not yet paid. */
export function runningPeriod(terms: DatedTerms): { readonly ended: boolean } | undefined {
  if (terms.trade.start === undefined) return undefined;
  const schedule = floatingSchedule(terms);
  const period = firstUnpaid(schedule);
  const begun = period < schedule.accruals.length && schedule.bounds[period] < 0;
  return begun ? { ended: schedule.bounds[period + 1] <= 0 } : undefined;
}
