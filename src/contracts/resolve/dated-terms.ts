/** What a resolver is given and what it gives, and the terms that several of them read. */
import type { Leg, Timeline } from "../../market/dates/schedule.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { Contract } from "../contract.js";
import type { Prepayment } from "../prepayment-text.js";
import type { TradeTerms } from "../trade-terms.js";

/** A trade's terms on one market's calendar, which is all that a resolver is given. */
export interface DatedTerms {
  readonly trade: TradeTerms;
  readonly timeline: Timeline;
  readonly leg: Leg;
  readonly prepayment: Prepayment;
  /** Whether its holder gets a default as par. */
  readonly guaranteed: boolean;
}

export type Resolver = (terms: DatedTerms) => Contract[];

/** +1 for whoever receives the fixed rate, as a lender does. */
export const signOf = ({ side }: TradeTerms): 1 | -1 => (side === "payer" ? -1 : 1);

/** What a trade earns above the market's rate once it is renewed, if any of its terms says. */
export const renewalMarginOf = (trade: TradeTerms): number | undefined =>
  trade.renewalMargin ?? trade.floatSpread ?? trade.mortgageSpread ?? trade.spread;

/** A loan's age today, in years. `start` is when the trade's first period begins. */
export const ageOf = ({ age }: TradeTerms, start: number): number => (age === undefined ? 0 - start : tenorYears(age));
