/** Caps and floors under Hull-White. */
import type { Option } from "../../contracts/linear/form.js";
import { discounted, spreadCurve } from "../../contracts/strips.js";
import { compoundedExpiry } from "../../market/dates/schedule.js";
import { matchingSwaptions, type OptionInMarket, type Smile } from "../swaptions.js";
import { impliedQuote } from "./calibrate.js";
import { BondOption } from "./closed-form.js";
import { decayIntegral, squaredDecayIntegral } from "../../math/decay.js";

/**
 * A rate that compounds over τ from s has, in the logarithm of its growth factor, the variance
 *
 *     B_κ(τ)² y(s) + σ² (τ − 2 B_κ(τ) + B_{2κ}(τ)) / κ²
 *
 * Seen at s + d, the bonds of s and s + τ give B_κ(τ)² (y(s) + σ² B_{−2κ}(d)). This is the d at which the two agree.
 */
function equivalentDelay(meanReversion: number, years: number): number {
  if (Math.abs(meanReversion * years) < 1e-3) return compoundedExpiry(0, years);
  const within = squaredDecayIntegral(meanReversion, years) / decayIntegral(meanReversion, years) ** 2;
  return Math.log1p(2 * meanReversion * within) / (2 * meanReversion);
}

/** Moves each compounded caplet's decision to where it has exactly its variance under this mean reversion. */
export function withCompounding(option: Option, meanReversion: number): Option {
  const { policy, periods } = option;
  if (policy.kind !== "strip" || !policy.compounded) return option;
  const rights = option.rights.map((right) => {
    const { start, end } = periods[right.firstPeriod];
    return { ...right, time: start + equivalentDelay(meanReversion, end - start) };
  });
  return { ...option, rights };
}

/**
 * A cap's caplets from caplet volatilities. A caplet of the quoted kind gets its quoted price, whatever the mean
 * reversion. Any other gets the variance that the quoted caplet beside it implies.
 */
export function capletValues(priced: OptionInMarket, smile: Smile, meanReversion: number): number[] {
  const { option, market, spread = 0 } = priced;
  const curve = spreadCurve(market.discountCurve, spread);
  const deviations = option.rights.map(() => 0);
  for (const caplet of matchingSwaptions(priced))
    deviations[caplet.right] = impliedQuote(caplet, smile, market.discountCurve, meanReversion).deviation;
  const today = discounted(option.flows, curve);
  return option.rights.map((right, k) =>
    new BondOption(today, right, curve, meanReversion).price(deviations[k], option.side),
  );
}
