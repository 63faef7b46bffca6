/** Bonds, loans and deposits. */
import { SAME_TIME, type Leg } from "../../market/dates/schedule.js";
import type { Contract, ExerciseDate, Periods, Renewal, Rights } from "../contract.js";
import { PAYMENTS_PER_YEAR } from "../trade-terms.js";
import { capOn, floorOn } from "./caps.js";
import { exerciseDatesOf } from "./exercise-dates.js";
import { periodsOf } from "./periods.js";
import { policyOf } from "./policy.js";
import { ageOf, floatingLegOf, plainContract, renewalMarginOf, type DatedTerms, type Resolver } from "./terms.js";

/** When a debt can be repaid early. A rule or an allowance acts on its payments alone. */
export const repaymentDatesOf = (terms: DatedTerms, { bounds, balances, firstPayment }: Periods): ExerciseDate[] =>
  exerciseDatesOf(terms, bounds, firstPayment, terms.prepayment.kind !== "optimal").filter(
    ({ effective, period }) => effective > bounds[0] - SAME_TIME && balances[period] > 0,
  );

function repaymentRights(terms: DatedTerms, periods: Periods): Rights | undefined {
  const { trade, prepayment } = terms;
  const dates = prepayment.kind === "none" ? [] : repaymentDatesOf(terms, periods);
  if (dates.length === 0) return undefined;
  const sides = trade.putSchedule ? ({ position: 1, side: -1 } as const) : ({ position: -1, side: 1 } as const);
  return { dates, policy: policyOf(terms, periods, dates), rate: trade.rate, ...sides };
}

const renewalFor = ({ trade, leg }: DatedTerms, years: number): Renewal => ({
  years,
  perYear: leg.perYear,
  margin: renewalMarginOf(trade) ?? 0,
});

/** Without its rights. */
export const debtOn = (terms: DatedTerms, periods: Periods): Contract => ({
  ...plainContract(terms, "debt", periods),
  renewal: renewalFor(terms, periods.bounds.at(-1)! + ageOf(terms.trade, periods.start)),
});

export const debt: Resolver = (terms) => {
  const periods = periodsOf(terms);
  return [{ ...debtOn(terms, periods), rights: repaymentRights(terms, periods) }];
};

/** Its running period pays its `rate`, unless a fixing is given. The lender has sold its cap, and owns its floor. */
export const floater: Resolver = (terms) => {
  const { rate, floatSpread = 0, couponCap, couponFloor } = terms.trade;
  const note = {
    ...plainContract(terms, "floater", periodsOf(terms)),
    floating: floatingLegOf(terms, rate - floatSpread),
  };
  return [
    { ...note, rates: note.rates.map(() => 0), renewal: renewalFor(terms, 1 / terms.leg.perYear) },
    ...(couponCap === undefined ? [] : [capOn(note, couponCap, -1)]),
    ...(couponFloor === undefined ? [] : [floorOn(note, couponFloor, 1)]),
  ];
};

export const OVERNIGHT = { maturity: "1D", businessDay: "unadjusted" } as const;

/** Its core, which runs off, and the rest, which leaves overnight. */
export const sightDeposit: Resolver = (terms) => {
  const { trade, leg } = terms;
  const { rate, coreShare = 0, frequency = "monthly", amortisation = "linear", couponFloor } = trade;
  const deposit = { rate, floor: couponFloor ?? Math.min(0, rate) };
  const partOn = (own: Leg, weight: number): Contract => {
    const [part] = debt({ ...terms, trade: { ...trade, amortisation }, leg: own });
    return { ...part, weight, renewal: { ...part.renewal!, deposit } };
  };
  return [
    partOn({ ...leg, perYear: PAYMENTS_PER_YEAR[frequency] }, coreShare),
    partOn({ ...leg, ...OVERNIGHT, perYear: 1 }, 1 - coreShare),
  ];
};
