/**
 * Each right's quoted swaption gives y at its expiry, and a volatility exists if y e^{2κt} never falls. Where it would,
 * the nearest sequence that does not is taken, in least squares on the swaptions' volatilities. A swaption that is far
 * from the money, or has only months to run, is worth little and counts for little.
 */
import type { Curve } from "../../market/types.js";
import { isotonic } from "../../math/isotonic.js";
import { decayIntegral } from "../gaussian-bonds.js";
import { worstMiss, type Miss } from "../misses.js";
import type { QuoteFit } from "../model.js";
import type { MatchingSwaption, Smile } from "../swaptions.js";
import { ImpliedDeviation } from "./implied.js";
import { HullWhite } from "./model.js";

interface HullWhiteFit {
  readonly model: HullWhite;
  readonly miss?: Miss;
  /** Prices every swaption again under the model. */
  fit(): QuoteFit[];
}

/** A swaption's vega, as a share of that of one at the money with a year or more to run. */
function importance({ expiry, tenor, offset }: MatchingSwaption, vol: number): number {
  const distance = Math.min(10, Math.abs(offset) / (vol * Math.sqrt(expiry)) || 0);
  return Math.exp(-(distance ** 2) / 2) * Math.min(1, tenor);
}

/** Piecewise-constant volatility that gives each swaption its market price. `curve` is the market's discount curve. */
export function calibrateHullWhite(
  swaptions: readonly MatchingSwaption[],
  smile: Smile,
  curve: Curve,
  meanReversion: number,
): HullWhiteFit {
  const quotes = swaptions.map((swaption) => {
    const implied = new ImpliedDeviation(swaption, curve, meanReversion);
    const marketVol = smile(swaption, swaption.offset);
    const deviation = implied.deviationFor(marketVol);
    const { time } = swaption.swap;
    const growth = Math.exp(meanReversion * time);
    const sensitivity = (deviation > 0 ? marketVol / deviation : implied.volPerDeviation) / growth;
    const weight = (sensitivity * importance(swaption, marketVol)) ** 2;
    return { swaption, implied, marketVol, time, growth, grown: deviation * growth, weight };
  });

  const fitted = isotonic(
    quotes.map(({ grown }) => grown),
    quotes.map(({ weight }) => weight),
  );
  const starts = [0, ...quotes.slice(0, -1).map(({ time }) => time)];
  const sigmas = quotes.map(({ time, growth }, k) => {
    const added = (fitted[k] / growth) ** 2 - ((fitted[k - 1] ?? 0) / growth) ** 2;
    return Math.sqrt(added / decayIntegral(2 * meanReversion, time - starts[k]));
  });
  const model = new HullWhite(meanReversion, starts, sigmas.length > 0 ? sigmas : [0]);
  const fitOf = ({ swaption, implied, marketVol, time }: (typeof quotes)[number]): QuoteFit => {
    const { expiry, tenor, offset, swap, notional } = swaption;
    const modelVol = implied.volFor(Math.sqrt(model.variance(time)));
    return { expiry, tenor, offset, marketVol, modelVol, annuity: notional * swap.annuity };
  };
  return {
    model,
    miss: worstMiss(quotes.filter(({ grown }, k) => fitted[k] !== grown).map(fitOf)),
    fit: () => quotes.map(fitOf),
  };
}
