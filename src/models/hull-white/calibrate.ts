/**
 * Each right's quoted swaption gives y at its expiry, and a volatility exists if y e^{2κt} never falls. Where it would,
 * the nearest sequence that does not is taken, in least squares on the swaptions' volatilities. A swaption that is far
 * from the money, or has only months to run, is worth little and counts for little.
 */
import type { Curve } from "../../market/types.js";
import { isotonic } from "../../math/isotonic.js";
import { worstMiss, type Miss } from "../misses.js";
import type { QuoteFit } from "../model.js";
import { deviationsOut, quoteFit, tiesAmong, type MatchingSwaption, type Smile } from "../swaptions.js";
import { ImpliedDeviation } from "./implied.js";
import { HullWhite } from "./model.js";
import { decayIntegral } from "../../math/decay.js";

/** A swaption, and the deviation √y that gives it its market price. */
export interface ImpliedQuote {
  readonly swaption: MatchingSwaption;
  readonly implied: ImpliedDeviation;
  readonly marketVol: number;
  readonly deviation: number;
}

/** `grown` is the deviation times `growth`, which is e^{κt}. `fitted` is what the model has in its place. */
export interface FittedQuote extends ImpliedQuote {
  readonly growth: number;
  readonly grown: number;
  readonly weight: number;
  readonly fitted: number;
}

interface HullWhiteFit {
  readonly model: HullWhite;
  readonly quotes: readonly FittedQuote[];
  readonly miss?: Miss;
  /** Prices every swaption again under the model. */
  fit(): QuoteFit[];
}

/** A swaption's weight stops falling at this many standard deviations from the money. */
export const FURTHEST_DISTANCE = 10;

export const distanceOf = (swaption: MatchingSwaption, vol: number): number =>
  Math.min(FURTHEST_DISTANCE, deviationsOut(swaption, vol));

/** A swaption's vega, as a share of that of one at the money with a year or more to run. */
export const importance = (swaption: MatchingSwaption, vol: number): number =>
  Math.exp(-(distanceOf(swaption, vol) ** 2) / 2) * Math.min(1, swaption.tenor) * (swaption.weight ?? 1);

/** `curve` is the market's discount curve. */
export function impliedQuote(
  swaption: MatchingSwaption,
  smile: Smile,
  curve: Curve,
  meanReversion: number,
): ImpliedQuote {
  const implied = new ImpliedDeviation(swaption, curve, meanReversion);
  const marketVol = smile(swaption, swaption.offset);
  return { swaption, implied, marketVol, deviation: implied.deviationFor(marketVol) };
}

/** Piecewise-constant volatility that gives each swaption its market price. `curve` is the market's discount curve. */
export function calibrateHullWhite(
  swaptions: readonly MatchingSwaption[],
  smile: Smile,
  curve: Curve,
  meanReversion: number,
): HullWhiteFit {
  const quotes = swaptions.map((swaption) => {
    const { implied, marketVol, deviation } = impliedQuote(swaption, smile, curve, meanReversion);
    const { time } = swaption.swap;
    const growth = Math.exp(meanReversion * time);
    const sensitivity = (deviation > 0 ? marketVol / deviation : implied.volPerDeviation) / growth;
    const weight = (sensitivity * importance(swaption, marketVol)) ** 2;
    return { swaption, implied, marketVol, deviation, time, growth, grown: deviation * growth, weight, fitted: 0 };
  });

  const fitted = isotonic(
    quotes.map(({ grown }) => grown),
    quotes.map(({ weight }) => weight),
    tiesAmong(swaptions),
  );
  quotes.forEach((quote, k) => (quote.fitted = fitted[k]));
  const knots = quotes.filter(({ time }, k) => time !== quotes[k - 1]?.time);
  const starts = [0, ...knots.slice(0, -1).map(({ time }) => time)];
  const sigmas = knots.map(({ time, growth, fitted: own }, k) => {
    const added = (own / growth) ** 2 - ((knots[k - 1]?.fitted ?? 0) / growth) ** 2;
    return Math.sqrt(added / decayIntegral(2 * meanReversion, time - starts[k]));
  });
  const model = new HullWhite(meanReversion, starts, sigmas.length > 0 ? sigmas : [0]);
  const fitOf = ({ swaption, implied, marketVol, time }: (typeof quotes)[number]): QuoteFit =>
    quoteFit(swaption, marketVol, implied.volFor(Math.sqrt(model.variance(time))));
  return {
    model,
    quotes,
    miss: worstMiss(quotes.filter(({ grown }, k) => fitted[k] !== grown).map(fitOf)),
    fit: () => quotes.map(fitOf),
  };
}
