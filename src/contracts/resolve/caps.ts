/** Caps, floors and their combinations. Each cap is a contract, and is fitted to the smile at its own strike. */
import type { Contract } from "../contract.js";
import type { DatedTerms, Resolver } from "./dated-terms.js";
import { periodsOf } from "./periods.js";
import { floatingLegOf, plainContract } from "./terms.js";

/** A digital caplet is valued as a spread of two caplets, struck this far to either side of it. */
const EDGE = 5e-4;

/** A floor on another contract's periods and floating leg. `strike` is one for all periods, or one for each. */
export const floorOn = (on: Contract, strike: number | readonly number[], weight: number): Contract => ({
  ...on,
  kind: "cap",
  held: 1,
  weight,
  rates: typeof strike === "number" ? on.rates.map(() => strike) : strike,
  redemption: undefined,
});
export const capOn: typeof floorOn = (on, strike, weight) => ({ ...floorOn(on, strike, weight), held: -1 });

const floorOf = (terms: DatedTerms): Contract => ({
  ...plainContract(terms, "cap", periodsOf(terms)),
  floating: floatingLegOf(terms),
});

export const floor: Resolver = (terms) => [floorOf(terms)];
export const cap: Resolver = (terms) => [{ ...floorOf(terms), held: -1 }];

export const collar: Resolver = (terms) => {
  const sold = floorOf(terms);
  return [capOn(sold, terms.trade.upperRate!, 1), { ...sold, weight: -1 }];
};

export const corridor: Resolver = (terms) => {
  const { upperRate, rangeCoupon } = terms.trade;
  const on = floorOf(terms);
  const upper = on.rates.map(() => upperRate!);
  if (rangeCoupon === undefined) return [capOn(on, on.rates, 1), capOn(on, upper, -1)];
  /** Pays `coupon` in each period that fixes above its strike. */
  const digital = (strikes: readonly number[], coupon: number): Contract[] =>
    [-EDGE, EDGE].map((shift) =>
      capOn(
        on,
        strikes.map((strike) => strike + shift),
        -coupon / (2 * shift),
      ),
    );
  return [...digital(on.rates, rangeCoupon), ...digital(upper, -rangeCoupon)];
};
