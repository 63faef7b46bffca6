/**
 * A European option's price depends on the volatility only through y at its expiry. So each right's swaption gives its
 * own y, and a volatility exists if y e^{2κt} never falls. Where it would, the nearest sequence that does not is taken,
 * in least squares on the swaptions' volatilities.
 */
import type { Option } from "../../contracts/contract.js";
import { discounted } from "../../contracts/discounting.js";
import { bachelierPrice, bachelierVol } from "../../market/option-formulas.js";
import type { Curve } from "../../market/types.js";
import { isotonic } from "../../math/isotonic.js";
import { decayed } from "../gaussian-bonds.js";
import type { QuoteFit } from "../model.js";
import { matchingSwaptions, type Smile } from "../swaptions.js";
import { BondOption } from "./closed-form.js";
import { HullWhite } from "./model.js";

/** The side that is out of the money, whose price is all time value. */
const outOfMoney = (bond: BondOption): number => (bond.forward > 0 ? -1 : 1);

/** Newton's method on the price's logarithm. Where prices underflow, the first-order guess stands. */
function impliedDeviation(bond: BondOption, target: number, guess: number): number {
  let deviation = guess;
  for (let iteration = 0; iteration < 30 && target > 1e-200; iteration++) {
    const price = bond.price(deviation, outOfMoney(bond));
    if (!(price > 0 && bond.vega > 0)) return guess;
    const step = Math.min(0.5, Math.max(-0.3, (Math.log(target / price) * price) / (bond.vega * deviation)));
    deviation *= 1 + step;
    if (Math.abs(step) < 1e-5) break;
  }
  return deviation;
}

interface HullWhiteFit {
  readonly model: HullWhite;
  /** The largest distance from a quote, to first order. */
  readonly worstMiss: number;
  /** Prices every swaption again under the model. */
  fit(): QuoteFit[];
}

/** Piecewise-constant volatility that gives each of the option's rights, as a European, its market price. */
export function calibrateHullWhite(option: Option, curve: Curve, smile: Smile, meanReversion: number): HullWhiteFit {
  const today = discounted(option.flows, curve);
  const quotes = matchingSwaptions(option, curve).flatMap((swaption, k) => {
    const { expiry, annuity, offset } = swaption;
    const bond = new BondOption(today, option.rights[k], curve, meanReversion);
    if (!(expiry > 0 && annuity > 0 && bond.exposure > 0)) return [];
    const marketVol = smile(swaption, offset);
    const volPerDeviation = bond.exposure / (annuity * Math.sqrt(expiry));
    const target = annuity * bachelierPrice(0, offset, marketVol, expiry, offset > 0);
    const deviation = impliedDeviation(bond, target, marketVol / volPerDeviation);
    const growth = Math.exp(meanReversion * expiry);
    const sensitivity = (deviation > 0 ? marketVol / deviation : volPerDeviation) / growth;
    return [{ swaption, bond, marketVol, sensitivity, growth, grown: deviation * growth }];
  });

  const fitted = isotonic(
    quotes.map(({ grown }) => grown),
    quotes.map(({ sensitivity }) => sensitivity ** 2),
  );
  const starts = [0, ...quotes.slice(0, -1).map(({ swaption }) => swaption.expiry)];
  const sigmas = quotes.map(({ swaption, growth }, k) => {
    const added = (fitted[k] / growth) ** 2 - ((fitted[k - 1] ?? 0) / growth) ** 2;
    return Math.sqrt(added / decayed(2 * meanReversion, swaption.expiry - starts[k]));
  });
  const model = new HullWhite(meanReversion, starts, sigmas.length > 0 ? sigmas : [0]);
  return {
    model,
    worstMiss: Math.max(0, ...quotes.map(({ grown, sensitivity }, k) => sensitivity * Math.abs(fitted[k] - grown))),
    fit: () =>
      quotes.map(({ swaption: { expiry, tenor, offset, annuity }, bond, marketVol, sensitivity, growth }) => {
        const deviation = Math.sqrt(model.variance(expiry));
        const price = bond.price(deviation, outOfMoney(bond)) / annuity;
        const modelVol =
          price > 1e-200 ? bachelierVol(price, 0, offset, expiry, offset > 0) : sensitivity * growth * deviation;
        return { expiry, tenor, offset, marketVol, modelVol };
      }),
  };
}
