import { forwardParRate, monthRateAt } from "./curves/forward-rate.js";
import { InputError, type Problem } from "../errors.js";
import { interpolate } from "../math/interpolation.js";
import { checked } from "../options/declare.js";
import { checkMarket } from "./check-market.js";
import { bootstrap } from "./curves/bootstrap.js";
import { lacksConvexity } from "./curves/futures.js";
import { quotedSwap, type Instrument } from "./curves/instruments.js";
import { nelsonSiegelCurve } from "./curves/nelson-siegel.js";
import { instrumentsOf } from "./curves/quotes.js";
import { splineCurve } from "./curves/spline.js";
import type { Timeline } from "./dates/schedule.js";
import { formatTenor, tenorYears } from "./dates/tenor.js";
import { discountTimelineOf, timelineOf } from "./dates/timeline.js";
import { MARKET_OPTIONS } from "./options.js";
import { doubtsAboutUnread } from "./sizes.js";
import type { Curve, CurveQuote, Curves, Market, MarketData, MarketShift, RateFloor, VolQuote } from "./types.js";
import { stripCaplets } from "./vols/cap-vols.js";
import { buildCube, cubeShift, movedCube, smoothed } from "./vols/cube.js";
import { bachelierVol, blackPrice } from "./vols/option-formulas.js";

/** The ways to make a curve from quotes. */
const FITS: Record<NonNullable<MarketData["fit"]>, (instruments: readonly Instrument[], data: MarketData) => Curve> = {
  bootstrap: (instruments, { interpolation }) => bootstrap(instruments, interpolation),
  spline: splineCurve,
  "nelson-siegel": nelsonSiegelCurve,
};

function buildCurves(data: MarketData): Curves {
  const { fit } = checked(MARKET_OPTIONS, data);
  const problems = checkMarket(data);
  if (problems.length > 0) throw new InputError(problems);

  const build = (quotes: readonly CurveQuote[], timeline: Timeline, discountCurve?: Curve): Curve =>
    FITS[fit](instrumentsOf(quotes, timeline, discountCurve), data);
  const discountCurve = data.discountCurve && build(data.discountCurve, discountTimelineOf(data));
  const curve = build(data.curve, timelineOf(data), discountCurve);
  return { curve, discountCurve: discountCurve ?? curve };
}

/** Each Black quote becomes the normal volatility that gives its swaption the same price. */
function asNormal(data: MarketData, { curve, discountCurve }: Curves): VolQuote[] {
  const problems: Problem[] = [];
  const quotes = (data.vols ?? []).map((quote) => {
    if (quote.blackVol === undefined) return quote;
    const { blackVol, shift = 0, ...point } = quote;
    const years = tenorYears(quote.expiry);
    const forward = quotedSwap(
      timelineOf(data),
      quote.expiry,
      formatTenor(years + tenorYears(quote.tenor)),
    )(curve, discountCurve);
    const strike = forward + (quote.offset ?? 0);
    if (!(Math.min(forward, strike) + shift > 0)) {
      const [name, rate] = forward <= strike ? ["forward", forward] : ["strike", strike];
      const message = `the ${quote.expiry} x ${quote.tenor} swaption has a ${name} of ${(100 * rate).toFixed(3)}%, where ${shift > 0 ? "this shifted" : "an unshifted"} Black volatility means nothing: give ${shift > 0 ? "a larger " : ""}shift_pct, or normal_vol_bp`;
      problems.push({ ...quote.source, column: "black_vol_pct", message });
    }
    const call = strike > forward;
    const normalVol = bachelierVol(
      blackPrice(forward, strike, blackVol, years, call, shift),
      forward,
      strike,
      years,
      call,
    );
    // Where the price underflows, the two volatilities are in their short-expiry ratio.
    const limit =
      strike === forward ? 0 : (blackVol * (forward - strike)) / Math.log((forward + shift) / (strike + shift));
    return { ...point, normalVol: normalVol || limit };
  });
  if (problems.length > 0) throw new InputError(problems);
  return quotes;
}

function accrualRate(timeline: Timeline, expiry: number, tenor: number): number {
  const [start, maturity] = [expiry, expiry + tenor].map(formatTenor);
  const { bounds, accruals } = timeline.schedule({ kind: "swap", start, maturity, perYear: 0 });
  return accruals[0] / (bounds[1] - bounds[0]) || 1;
}

/** The integral of a shift of forward rates, where each month takes only the share that is in force at its start. */
function phasedIn(whole: (t: number) => number, shareAt: (t: number) => number, until: number): (t: number) => number {
  const months = Math.ceil(12 * until);
  const since = (month: number, t: number): number => shareAt(month / 12) * (whole(t) - whole(month / 12));
  const sums = [0];
  for (let month = 0; month < months; month++) sums.push(sums[month] + since(month, (month + 1) / 12));
  return (t) => {
    const month = Math.max(0, Math.min(months, Math.floor(12 * t)));
    return sums[month] + since(month, t);
  };
}

export function shifted(
  market: Market,
  { years, rates, vols, cube: points, phase }: MarketShift,
  floor?: RateFloor,
): Market {
  function shiftAt(t: number): number {
    const shift = interpolate(years, rates, t);
    if (!floor || !(t > 0)) return shift;
    const today = -Math.log(market.discountCurve.discount(t)) / t;
    return Math.max(shift, Math.min(0, Math.min(0, floor.start + floor.perYear * t) - today));
  }
  const whole = (t: number): number => t * shiftAt(t);
  const shareAt = (t: number): number => interpolate(phase!.years, phase!.shares, t);
  const exponent = phase ? phasedIn(whole, shareAt, phase.years.at(-1)!) : whole;
  const move = (base: Curve, by = exponent): Curve => ({ discount: (t) => base.discount(t) * Math.exp(-by(t)) });
  const byPoint = cubeShift(points ?? []);
  const moveVol = (vol: number, expiry: number, tenor: number, offset: number): number =>
    Math.max(0, vol + (vols ? interpolate(years, vols, expiry) : 0) + byPoint(expiry, tenor, offset));
  const { capletsPerYear } = market.quoted;
  const capletOffset = (expiry: number, strike: number): number =>
    strike - forwardParRate(market.curve, expiry, 1 / capletsPerYear, capletsPerYear);
  const { cube, capletVol } = market;
  const curve = move(market.curve);
  return {
    ...market,
    ...(phase && { phased: { unmoved: market.curve, whole: move(market.curve, whole), shareAt } }),
    curve,
    discountCurve: market.discountCurve === market.curve ? curve : move(market.discountCurve),
    ...((vols ?? points) && {
      cube: cube && movedCube(cube, moveVol),
      capletVol:
        capletVol &&
        ((expiry, strike) =>
          moveVol(capletVol(expiry, strike), expiry, 1 / capletsPerYear, capletOffset(expiry, strike))),
    }),
  };
}

export function withScaledVols({ cube, capletVol, ...market }: Market, scale: number): Market {
  return {
    ...market,
    cube: cube && movedCube(cube, (vol) => scale * vol),
    capletVol: capletVol && ((expiry, strike) => scale * capletVol(expiry, strike)),
  };
}

function unadjustedFutures({ curve, discountCurve = [] }: MarketData): string[] {
  return [...curve, ...discountCurve].some(lacksConvexity)
    ? ["the futures have no convexity adjustment: give --sigma or --vols for the model's, or a column convexity_bp"]
    : [];
}

/**
 * Builds curves and volatilities from quotes. A shift moves the result, and holds normal volatilities unless it names
 * them.
 */
export function buildMarket(data: MarketData, shift?: MarketShift): Market {
  const curves = buildCurves(data);
  const points = asNormal(data, curves).map(({ expiry, tenor, offset = 0, normalVol = 0 }) => ({
    expiry: tenorYears(expiry),
    tenor: tenorYears(tenor),
    offset,
    vol: normalVol,
  }));
  const cube =
    points.length > 0 ? buildCube(points, (expiry, tenor) => accrualRate(timelineOf(data), expiry, tenor)) : undefined;
  const market: Market = {
    ...curves,
    quoted: timelineOf(data).quoted,
    monthRate: monthRateAt(curves.curve, 0, timelineOf(data).quoted),
    cube: cube && data.smile === "smooth" ? smoothed(cube) : cube,
    capletVol: data.capVols?.length ? stripCaplets(data.capVols, timelineOf(data), curves) : undefined,
    warnings: [...doubtsAboutUnread(data), ...unadjustedFutures(data)],
  };
  return shift?.years.length ? shifted(market, shift) : market;
}

/** The cube's quotes in input order, all as normal volatilities. */
export function normalVolQuotes(data: MarketData): VolQuote[] {
  return asNormal(data, buildCurves(data));
}
