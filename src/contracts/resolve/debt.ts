/** Bonds and loans. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Contract, Periods } from "../contract.js";
import { netOfMovers } from "../decrements.js";
import { adjustableLoan, neverResetting } from "./adjustable.js";
import { needsRule, recoveryOf, withBorrowers } from "./borrowers.js";
import { capOn, floorOn } from "./caps.js";
import { ageOf, type DatedTerms, type Resolver } from "./dated-terms.js";
import { periodsOf } from "./periods.js";
import { renewalFor, repaymentRights } from "./repayment.js";
import { floaterAdjusts, floatingLegOf, loanAdjusts, plainContract } from "./terms.js";

/** A fixed-rate debt on these periods, without its rights. */
export const debtOn = (terms: DatedTerms, periods: Periods): Contract => ({
  ...plainContract(terms, "debt", periods),
  renewal: renewalFor(terms, periods.bounds.at(-1)! + ageOf(terms.trade, periods.start)),
});

/** Whether the running period's coupon goes to an earlier holder. */
export function isExDividend({ trade, timeline, leg }: DatedTerms, { bounds }: Periods): boolean {
  const days = trade.exDividendDays;
  return !!days && bounds.length > 1 && bounds[0] <= 0 && timeline.before(bounds[1], `${days}BD`, leg) < SAME_TIME;
}

export const debt: Resolver = (terms) => {
  const { trade, leg, prepayment } = terms;
  if (leg.kind === "loan" && loanAdjusts(trade)) return [adjustableLoan(terms)];
  const periods = periodsOf(terms);
  const rights = repaymentRights(terms, periods);
  const contract = withBorrowers(terms, {
    ...debtOn(terms, periods),
    exDividend: isExDividend(terms, periods),
    rights,
  });
  const { movers, defaults, strip } = contract;
  if (periods.accruals.length > 1 && needsRule(trade, prepayment)) return [neverResetting(terms, contract)];
  return [movers && !defaults && !strip ? netOfMovers(contract, movers) : contract];
};

/** One payment of the whole notional, with no interest. */
function onePayment({ trade, leg }: DatedTerms, years: number): Contract {
  const periods = {
    bounds: [0, years],
    accruals: [years],
    balances: [1, 0],
    payTimes: [years],
    start: 0,
    firstPayment: years,
    accruedTo: () => 0,
  };
  const renewal = { years: 1, perYear: leg.perYear, margin: 0 };
  return { kind: "debt", held: 1, weight: 1, periods, rates: [0], fee: 0, spread: trade.spread ?? 0, renewal };
}

/** All that is left of a loan that has defaulted is its recovery. */
export const defaultedLoan: Resolver = (terms) => {
  const { lag, ...recovery } = recoveryOf(terms.trade, terms.guaranteed);
  const defaults = { rates: [1], lag: 0, ...recovery };
  return [{ ...onePayment(terms, Math.max(lag, 1 / 365)), defaults, strip: terms.trade.strip }];
};

/**
 * A loan offer: the loan less its payout at the start, both scaled by the pull-through. In an income projection, the
 * payout is funded for the loan's term at no margin.
 */
export function offerOf(terms: DatedTerms, contracts: readonly Contract[]): Contract[] {
  const { pullThrough = 1 } = terms.trade;
  const [{ periods, renewal }] = contracts;
  if (!(periods.start > SAME_TIME)) return [...contracts];
  const payout = {
    ...onePayment(terms, periods.start),
    weight: -periods.balances[0],
    renewal: { ...renewal!, margin: 0 },
  };
  return [...contracts, payout].map((contract) => ({ ...contract, weight: pullThrough * contract.weight }));
}

/**
 * A floating loan or note, less the cap that its lender has sold, plus the floor that the lender owns. Its running
 * period pays the trade's `rate`, unless a fixing is given.
 */
export const floater: Resolver = (terms) => {
  if (floaterAdjusts(terms.trade, terms.leg, terms.prepayment)) return [adjustableLoan(terms)];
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
