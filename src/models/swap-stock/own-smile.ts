/**
 * This model's state is the trade's own swap rate, which may pay monthly or be discounted at a spread. Its smile is the
 * quoted one as any one-factor model would translate it: here Ho–Lee, fitted strike by strike.
 */
import { discounted, spreadCurve } from "../../contracts/strips.js";
import { bachelierVol } from "../../market/vols/option-formulas.js";
import { toDecimals } from "../../math/rounding.js";
import { BondOption } from "../hull-white/closed-form.js";
import { ImpliedDeviation } from "../hull-white/implied.js";
import type { SmileQuote } from "../local-vol/quotes.js";
import type { PricingContext } from "../definition.js";
import { enteredRates } from "./entered-rates.js";

/** Rounding to these decimals lets trades that differ only in strike share a fit. */
const DECIMALS = 9;

export function ownSmiles(quotes: readonly SmileQuote[], { option, market, spread = 0 }: PricingContext): SmileQuote[] {
  const curve = spreadCurve(market.discountCurve, spread);
  const { times, amounts } = discounted(option.flows, curve);
  const rates = enteredRates(option, curve);
  return quotes.map((quote) => {
    const { expiry, swap } = quote;
    const right = option.rights[quote.right];
    const own = rates[quote.right];
    const ownTimes = times.slice(right.firstFlow, right.endFlow);
    const coupons = option.periods
      .slice(right.firstPeriod, right.endPeriod)
      .map(({ balance, accrual, end }) => balance * accrual * curve.discount(end));
    coupons[0] -= own.accrued;
    const struckAt = (offset: number): BondOption => {
      const values = coupons.map((coupon, j) => amounts[right.firstFlow + j] + (offset - own.offset) * coupon);
      const strip = { ...right, firstFlow: 0, endFlow: values.length };
      return new BondOption({ times: ownTimes, amounts: values }, strip, curve, 0);
    };
    const { atTheMoney, perOffset } = swap.durations();
    const level = struckAt(0).exposure;
    const slope = struckAt(1).exposure - level;

    const points = quote.points.map((point) => {
      // The two swaps have the same value for their duration.
      const ratio = (swap.annuity * point.offset) / (atTheMoney + point.offset * perOffset);
      const offset = (ratio * level) / (own.annuity - ratio * (slope - (right.strikeTime - right.time) * own.annuity));
      const implied = new ImpliedDeviation({ ...quote, offset: point.offset }, market.discountCurve, 0);
      const price = struckAt(offset).price(implied.deviationFor(point.vol), offset > 0 ? -1 : 1);
      const vol = bachelierVol(price / own.annuity, 0, offset, expiry, offset > 0);
      return { ...point, offset: toDecimals(offset, DECIMALS), vol: toDecimals(vol, DECIMALS), source: point };
    });
    return { ...quote, points, vol: points.find(({ offset }) => offset === 0)!.vol };
  });
}
