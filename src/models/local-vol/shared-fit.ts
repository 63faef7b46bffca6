/** What the two local-volatility models share in fitting one trade. */
import type { Market } from "../../market/types.js";
import {
  smileOf,
  type CalibratedModel,
  type Calibration,
  type ModelDefinition,
  type PricingContext,
} from "../definition.js";
import { worstMiss } from "../misses.js";
import { matchingSwaptions } from "../swaptions.js";
import type { LocalVolFit } from "./calibrate.js";
import { smileQuotes, type SmileQuote } from "./quotes.js";
import { constantSlice, KNOT_PLACES } from "./surface.js";

const KEPT_FITS = 512;
const fits = new WeakMap<Market, Map<string, LocalVolFit>>();

/** The miss of volatility that a smile's fit allows itself, out to so many standard deviations. */
const [TOLERANCE, REACH] = [2e-4, 2];

export const smilesToFit = (context: PricingContext): SmileQuote[] =>
  context.spec.sigma === undefined
    ? smileQuotes(matchingSwaptions(context), smileOf(context), context.market.cube, !!context.spec.calibrationTenor)
    : [];

/** A fit depends on the swaptions and not on the strike or side, so trades on one schedule share it. */
export function sharedFit(
  { option, market, spec, spread = 0, stops }: PricingContext,
  quotes: readonly SmileQuote[],
  calibrate: (dates: readonly number[]) => LocalVolFit,
): LocalVolFit {
  if (quotes.length === 0) return { slices: [constantSlice(spec.sigma ?? 0)], rolls: [], fit: [], repairs: [] };
  const isOwn = !spec.calibrationTenor;
  const dates = isOwn ? (stops ?? option.rights.map(({ time }) => time)) : quotes.map(({ expiry }) => expiry);
  const schedule = isOwn ? option.periods.flatMap(({ start, end, accrual }) => [start, end, accrual]) : [];
  const key = [
    spec.name,
    spec.meanReversion,
    spec.stepFactor,
    // A moving annuity runs off at the spread.
    spec.annuity === "moving" && spread,
    dates,
    schedule,
    quotes.map(({ swap, tenor, points }) => [swap.start, tenor, points.map(({ offset, vol }) => [offset, vol])]),
  ].join("|");
  const known = fits.get(market) ?? new Map<string, LocalVolFit>();
  fits.set(market, known);
  if (known.size >= KEPT_FITS) known.clear();
  if (!known.has(key)) known.set(key, calibrate(dates));
  return known.get(key) as LocalVolFit;
}

/** What a shared fit says of one trade. */
export function reportedFit(
  { slices, fit: points, repairs }: LocalVolFit,
  quotes: readonly SmileQuote[],
  parameters: Calibration["parameters"],
): Pick<CalibratedModel, "miss" | "describe"> {
  const fit = points.map(({ quote, ...point }) => {
    const { notional, swap } = quotes[quote];
    return { ...point, annuity: notional * swap.annuity };
  });
  const central = fit.filter(
    ({ offset, expiry }, i) => Math.abs(offset) < REACH * quotes[points[i].quote].vol * Math.sqrt(expiry),
  );
  function describe(): Calibration {
    const localVols = slices.map(({ expiry, deviation, variances }) => ({
      toYears: expiry,
      statesBp: KNOT_PLACES.map((place) => 1e4 * place * deviation),
      volsBp: variances.map((variance) => 1e4 * Math.sqrt(variance)),
    }));
    const volatility = fit.length > 0 ? { localVols } : { sigma: Math.sqrt(slices[0].variances[0]) };
    return { parameters: { ...parameters, ...volatility }, fit, repairs };
  }
  return { miss: worstMiss(central, TOLERANCE), describe };
}

export const smileInputs: ModelDefinition["inputs"] = (context) =>
  context.spec.sigma === undefined
    ? smilesToFit(context).flatMap(({ swap, points }) => [swap.forward, ...points.map(({ vol }) => vol)])
    : [context.spec.sigma];
