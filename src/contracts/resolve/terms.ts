/** The parts of a contract that several resolvers share. */
import { floatingLeg } from "../../market/curves/instruments.js";
import { firstUnpaid, SAME_TIME, type Leg, type Schedule } from "../../market/dates/schedule.js";
import { isLent, type Contract, type FloatingLeg, type Periods } from "../contract.js";
import type { Prepayment } from "../prepayment-text.js";
import { PAYMENTS_PER_YEAR, type TradeTerms } from "../trade-terms.js";
import { mayDefault } from "./borrowers.js";
import type { DatedTerms } from "./dated-terms.js";
import { simpleRates } from "./periods.js";
import { neverPrepays } from "./policy.js";

/** The fields that every kind of contract takes from its trade, as one unit that is held long. */
export function plainContract(terms: DatedTerms, kind: Contract["kind"], periods: Periods): Contract {
  const { servicingFee: fee = 0, spread = 0, redemption, fixedPeriod, maturity } = terms.trade;
  const { timeline, leg } = terms;
  // A loan that is taken at par at its reset has no maturity to be redeemed at.
  const isCut = (): boolean =>
    fixedPeriod !== undefined && periods.bounds.at(-1)! < timeline.time(maturity, leg) - SAME_TIME;
  const isRedeemed = redemption !== undefined && isLent({ kind }) && !isCut();
  const rates = simpleRates(terms, periods);
  return { kind, held: 1, weight: 1, periods, rates, fee, spread, redemption: isRedeemed ? redemption : undefined };
}

/**
 * Whether a mortgage floats after its fixed period. A margin of 0 counts only beside another floating term, since a
 * file may fill the column with 0 on every row.
 */
export const loanAdjusts = (trade: TradeTerms): boolean =>
  !!trade.floatSpread ||
  (trade.floatSpread === 0 &&
    (trade.resetFrequency ?? trade.firstCap ?? trade.periodicCap ?? trade.couponCap ?? trade.couponFloor) !==
      undefined);

export const resetsPerYear = ({ resetFrequency }: TradeTerms, { perYear }: Leg): number =>
  resetFrequency === undefined ? perYear : PAYMENTS_PER_YEAR[resetFrequency];

/** Whether a floater is more than a floating leg with a cap and a floor. */
export const floaterAdjusts = (trade: TradeTerms, leg: Leg, prepayment: Prepayment): boolean =>
  !neverPrepays(prepayment) ||
  trade.strip !== undefined ||
  mayDefault(trade) ||
  (trade.firstCap ?? trade.periodicCap) !== undefined ||
  resetsPerYear(trade, leg) !== leg.perYear;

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
