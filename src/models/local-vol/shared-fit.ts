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
import { matchingSwaptions, tiesAmong } from "../swaptions.js";
import type { LocalVolFit } from "./calibrate.js";
import { smileQuotes, type SmileQuote } from "./quotes.js";
import { constantSlice, KNOT_PLACES } from "./surface.js";
import { groupsOf } from "../../math/groups.js";
import { calibrateHullWhite } from "../hull-white/calibrate.js";
import { modelSmile, type StateSwap } from "./model-smile.js";

const KEPT_FITS = 512;
const fits = new WeakMap<Market, Map<string, LocalVolFit>>();

/** A miss is reported if it exceeds `TOLERANCE` in volatility, within `REACH` standard deviations of the money. */
const [TOLERANCE, REACH] = [2e-4, 2];

/**
 * One volatility meets one smile at each expiry. Where several swaps expire together, the first one's smile is scaled
 * to the level that Hull-White's compromise between them gives it.
 */
export function smilesToFit(context: PricingContext): SmileQuote[] {
  const { spec, market, wings } = context;
  if (spec.sigma !== undefined) return [];
  const [all, smile] = [matchingSwaptions(context), smileOf(context)];
  if (!tiesAmong(all).includes(true))
    return smileQuotes(all, smile, market.cube, { every: !!spec.calibrationTenor, wings });
  const swaps = all.filter(({ swap }, k) => swap !== all[k - 1]?.swap).map((own) => ({ ...own, offset: 0 }));
  const fits = calibrateHullWhite(swaps, smile, market.discountCurve, spec.meanReversion).fit();
  const byExpiry = groupsOf(swaps, ({ swap }) => swap.time);
  const scales = new Map(
    swaps.map(({ swap }, k) => [
      swap,
      byExpiry.get(swap.time)!.length > 1 ? fits[k].modelVol / fits[k].marketVol || 1 : 1,
    ]),
  );
  const firsts = [...byExpiry.values()].map(([first]) => first);
  return smileQuotes(firsts, (own, offset) => scales.get(own.swap)! * smile(own, offset), market.cube, { wings }).map(
    (quote) => {
      const others = byExpiry.get(quote.swap.time)!.slice(1);
      return {
        ...quote,
        beside: { quotes: smileQuotes(others, smile, market.cube, { every: true }), scale: scales.get(quote.swap)! },
      };
    },
  );
}

/** A fit depends on the swaptions and not on the strike or side, so trades on one schedule share it. */
export function sharedFit(
  { option, market, spec, spread = 0, stops }: PricingContext,
  quotes: readonly SmileQuote[],
  calibrate: (dates: readonly number[]) => LocalVolFit,
): LocalVolFit {
  if (quotes.length === 0)
    return { slices: [constantSlice(spec.sigma ?? 0)], densities: [], rolls: [], fit: [], repairs: [] };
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

/**
 * A shared fit's misses and description, for one trade. `swapOf` is needed to price other smiles of the same expiry.
 */
export function reportedFit(
  { slices, densities, fit: points, repairs }: LocalVolFit,
  quotes: readonly SmileQuote[],
  parameters: Calibration["parameters"],
  swapOf?: (quote: SmileQuote) => StateSwap,
): Pick<CalibratedModel, "miss" | "describe"> {
  const fitted = points.map(({ quote, ...point }) => ({
    quote: quotes[quote],
    point: { ...point, marketVol: point.marketVol / (quotes[quote].beside?.scale ?? 1) },
  }));
  const others = quotes.flatMap(({ beside }, q) =>
    (beside?.quotes ?? []).flatMap((quote) => {
      const { expiry, tenor } = quote;
      const { vols } = modelSmile(densities[q], swapOf!(quote), quote);
      return quote.points.flatMap(({ offset, vol, quoted }, p) =>
        quoted ? { quote, point: { expiry, tenor, offset, marketVol: vol, modelVol: vols[p] } } : [],
      );
    }),
  );
  const all = [...fitted, ...others].sort((a, b) => a.point.expiry - b.point.expiry);
  const fit = all.map(({ quote, point }) => ({ ...point, annuity: quote.notional * quote.swap.annuity }));
  const central = fit.filter(
    ({ offset, expiry }, i) => Math.abs(offset) < REACH * all[i].quote.vol * Math.sqrt(expiry),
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
