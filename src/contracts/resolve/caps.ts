/** Caps, floors and their combinations. Each cap is a contract, and is fitted to the smile at its own strike. */
import type { Contract } from "../contract.js";
import { periodsOf } from "./periods.js";
import { floatingLegOf, plainContract, type DatedTerms, type Resolver } from "./terms.js";

/** A range's edge is a spread of caps, struck this far to either side of it. */
const EDGE = 5e-4;

/** On the periods and the floating leg of another contract. */
export const floorOn = (on: Contract, strike: number, weight: number): Contract => ({
  ...on,
  kind: "cap",
  held: 1,
  weight,
  rates: on.rates.map(() => strike),
});
export const capOn = (on: Contract, strike: number, weight: number): Contract => ({
  ...floorOn(on, strike, weight),
  held: -1,
});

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
  const { rate, upperRate, rangeCoupon } = terms.trade;
  const on = floorOf(terms);
  if (rangeCoupon === undefined) return [capOn(on, rate, 1), capOn(on, upperRate!, -1)];
  /** Pays `coupon` in each period that fixes above `strike`. */
  const digital = (strike: number, coupon: number): Contract[] =>
    [-EDGE, EDGE].map((shift) => capOn(on, strike + shift, -coupon / (2 * shift)));
  return [...digital(rate, rangeCoupon), ...digital(upperRate!, -rangeCoupon)];
};
