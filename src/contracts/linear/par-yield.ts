/** Cash settlement by the par yield. */
import type { Market } from "../../market/types.js";
import { sumOf } from "../../math/sums.js";
import type { Contract } from "../contract.js";
import { spreadCurve } from "../strips.js";
import { holdingsValue } from "./holdings.js";
import { SwapLegs } from "./swap-legs.js";

/**
 * The market's formula: the swaption's price, with the cash annuity at today's forward rate in place of the curve's.
 * That is an ordinary swaption whose notional is scaled by the ratio of the two annuities. Any other contract stays as
 * it is.
 */
export function atParYield(contract: Contract, market: Market): Contract {
  const { periods, rights, rates } = contract;
  if (!rights?.parYield || rights.dates.length === 0) return contract;
  const { bounds, accruals, balances, payTimes } = periods;
  const curve = spreadCurve(market.discountCurve, contract.spread);
  const annuity = sumOf(accruals.map((accrual, j) => accrual * balances[j] * curve.discount(payTimes[j])));
  const floating = new SwapLegs({ ...contract, rates: rates.map(() => 0) }, market).holdings();
  const forward = -holdingsValue(floating, curve) / annuity;
  let [cashAnnuity, discount] = [0, curve.discount(bounds[0])];
  accruals.forEach((accrual, j) => {
    discount /= 1 + forward * accrual;
    cashAnnuity += accrual * balances[j] * discount;
  });
  const scaled = balances.map((balance) => (balance * cashAnnuity) / annuity || 0);
  return { ...contract, periods: { ...periods, balances: scaled }, rights: { ...rights, parYield: false } };
}
