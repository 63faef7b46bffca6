/** The table's entries for the two local-volatility models. */
import type { Market } from "../market/types.js";
import { calibrateCheyette, cheyette } from "../models/cheyette/model.js";
import type { LocalVolFit } from "../models/local-vol/calibrate.js";
import { smileQuotes, type SmileQuote } from "../models/local-vol/quotes.js";
import { constantSlice, KNOT_PLACES } from "../models/local-vol/surface.js";
import { calibrateSwapStock, rollingSwap, swapStock } from "../models/swap-stock/model.js";
import { solveSwapStock } from "../pde/swap-stock.js";
import { smileOf, type Calibration, type ModelEntry, type Subject } from "./model-entry.js";

const KEPT_FITS = 512;
const fits = new WeakMap<Market, Map<string, LocalVolFit>>();

const quotesOf = (subject: Subject): SmileQuote[] =>
  smileQuotes(subject.option, subject.curve, subject.market, smileOf(subject));

/** A fit depends on the schedule and not on the strike, side or spread, so trades on one schedule share it. */
function sharedFit(subject: Subject, calibrate: (quotes: SmileQuote[], dates: number[]) => LocalVolFit): LocalVolFit {
  const { option, market, spec } = subject;
  const quotes = spec.sigma === undefined ? quotesOf(subject) : [];
  if (quotes.length === 0) return { slices: [constantSlice(spec.sigma ?? 0)], fit: [], repairs: [], miss: 0 };
  const dates = option.rights.map(({ time }) => time);
  const schedule = option.periods.flatMap(({ start, end, accrual }) => [start, end, accrual]);
  const key = [
    spec.name,
    spec.meanReversion,
    spec.stepFactor,
    dates,
    schedule,
    quotes.map(({ tenor, points }) => [tenor, points.map(({ vol }) => vol)]),
  ].join("|");
  const known = fits.get(market) ?? new Map<string, LocalVolFit>();
  fits.set(market, known);
  if (known.size >= KEPT_FITS) known.clear();
  if (!known.has(key)) known.set(key, calibrate(quotes, dates));
  return known.get(key) as LocalVolFit;
}

function describe({ slices, fit, repairs }: LocalVolFit, parameters: Calibration["parameters"]): Calibration {
  const localVols = slices.map(({ expiry, deviation, variances }) => ({
    toYears: expiry,
    statesBp: KNOT_PLACES.map((place) => 1e4 * place * deviation),
    volsBp: variances.map((variance) => 1e4 * Math.sqrt(variance)),
  }));
  const volatility = fit.length > 0 ? { localVols } : { sigma: Math.sqrt(slices[0].variances[0]) };
  return { parameters: { ...parameters, ...volatility }, fit, repairs };
}

const inputs: ModelEntry["inputs"] = (subject) =>
  subject.spec.sigma === undefined
    ? quotesOf(subject).flatMap(({ points }) => points.map(({ vol }) => vol))
    : [subject.spec.sigma];

export const CHEYETTE: ModelEntry = {
  inputs,
  fit(subject) {
    const {
      market,
      spec: { meanReversion, stepFactor },
    } = subject;
    const fit = sharedFit(subject, (quotes, dates) =>
      calibrateCheyette(quotes, dates, market.discountCurve, meanReversion, stepFactor),
    );
    return {
      miss: fit.miss,
      paths: cheyette(meanReversion, fit.slices, stepFactor),
      describe: () => describe(fit, { meanReversion }),
    };
  },
};

export const SWAP_STOCK: ModelEntry = {
  inputs(subject) {
    const { option, market } = subject;
    const { forward } = rollingSwap(option, market.discountCurve);
    // The drift reads the curve before the first right too.
    return [...inputs(subject), forward(0), forward(option.rights[0].time / 2)];
  },
  fit(subject) {
    const { option, market, curve, spec } = subject;
    const swap = rollingSwap(option, market.discountCurve);
    const fit = sharedFit(subject, (quotes, dates) => calibrateSwapStock(swap, quotes, dates, spec.stepFactor));
    return {
      miss: fit.miss,
      paths: swapStock(option, swap, fit.slices, spec.stepFactor),
      pde: () => solveSwapStock(swap.process, fit.slices, option, curve),
      describe: () => describe(fit, {}),
    };
  },
};
