/** Swaps, and options on them. */
import { netOfMovers } from "../decrements.js";
import { moversOf, watchedRateOf } from "./borrowers.js";
import type { Contract, Periods, Rights } from "../contract.js";
import { signOf, type DatedTerms, type Resolver } from "./dated-terms.js";
import { exerciseDatesOf } from "./exercise-dates.js";
import { periodsOf } from "./periods.js";
import { OPTIMAL_POLICY, policyOf } from "./policy.js";
import { meanRate, repaymentDatesOf } from "./repayment.js";
import { floatingLegOf, plainContract } from "./terms.js";

const swapOf = (terms: DatedTerms): Contract => ({
  ...plainContract(terms, "swap", periodsOf(terms)),
  held: signOf(terms.trade),
  floating: floatingLegOf(terms),
});

export const swap: Resolver = (terms) => [swapOf(terms)];

/**
 * A swap whose notional is prepaid like a loan's: after each payment, the payer of the fixed rate cancels part of it.
 */
export const amortisingSwap: Resolver = (terms) => {
  const { prepayment } = terms;
  const whole = swapOf(terms);
  const movers = moversOf(terms, whole.periods);
  const contract = { ...(movers ? netOfMovers(whole, movers) : whole), watched: watchedRateOf(terms) };
  const { periods, held } = contract;
  if (prepayment.kind === "none" || periods.accruals.length === 0) return [contract];
  // Borrowers give no notice to a swap's counterparty.
  const unannounced = { ...terms, timeline: { ...terms.timeline, spotNotice: undefined } };
  const dates = repaymentDatesOf(unannounced, periods);
  const policy = policyOf(terms, periods, dates);
  return [
    {
      ...contract,
      rights: { dates, policy, position: held === 1 ? -1 : 1, side: 1, rate: meanRate(terms, periods), prepays: true },
    },
  ];
};

/** The holder's rights to enter one `side` of the swap. They fall on those `bounds` that the trade's terms allow. */
function entering(terms: DatedTerms, periods: Periods, side: 1 | -1, bounds: readonly number[], opens: number): Rights {
  const { floatSpread = 0, settlement } = terms.trade;
  const dates = exerciseDatesOf(terms, bounds, opens);
  return {
    dates,
    policy: OPTIMAL_POLICY,
    position: 1,
    side,
    rate: meanRate(terms, periods) - floatSpread,
    cashSettled: settlement === "cash" || settlement === "par-yield",
    parYield: settlement === "par-yield",
  };
}

function swaptionOf(terms: DatedTerms, side: 1 | -1, european: boolean): Contract {
  const contract = swapOf(terms);
  const { bounds, start } = contract.periods;
  const open = european ? bounds.slice(0, bounds[0] === start ? 2 : 1) : bounds;
  return { ...contract, held: 0, rights: entering(terms, contract.periods, side, open, start) };
}

export const swaption: Resolver = (terms) => [swaptionOf(terms, signOf(terms.trade), true)];
export const bermudan: Resolver = (terms) => [swaptionOf(terms, signOf(terms.trade), false)];
export const straddle: Resolver = (terms) => [swaptionOf(terms, -1, true), swaptionOf(terms, 1, true)];

/** To end a swap is to enter its opposite. */
export const cancellableSwap: Resolver = (terms) => {
  const contract = swapOf(terms);
  const { bounds, firstPayment } = contract.periods;
  return [
    { ...contract, rights: entering(terms, contract.periods, contract.held === 1 ? -1 : 1, bounds, firstPayment) },
  ];
};
