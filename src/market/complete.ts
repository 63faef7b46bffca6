/** Fills in the futures' past fixings and convexity adjustments once, so that they stay fixed under every bump. */
import { InputError } from "../errors.js";
import { decayIntegral } from "../math/decay.js";
import { libraryOnly, type Declaration } from "../options/declare.js";
import { checkMarket } from "./check-market.js";
import { fixingSoFar, futureOf, hullWhiteConvexity, lacksConvexity, type Future } from "./curves/futures.js";
import { refuseQuote } from "./curves/instruments.js";
import { formatDate } from "./dates/dates.js";
import type { Timeline } from "./dates/schedule.js";
import { discountTimelineOf, timelineOf } from "./dates/timeline.js";
import { buildMarket } from "./market.js";
import type { CurveQuote, Market, MarketData } from "./types.js";

function withFutures(data: MarketData, change: (quote: CurveQuote, future: Future) => Partial<CurveQuote>): MarketData {
  const changed = (quotes: readonly CurveQuote[], timeline: Timeline): CurveQuote[] =>
    quotes.map((quote) =>
      quote.instrument === "future" ? { ...quote, ...change(quote, futureOf(quote, timeline)) } : quote,
    );
  return {
    ...data,
    curve: changed(data.curve, timelineOf(data)),
    discountCurve: data.discountCurve && changed(data.discountCurve, discountTimelineOf(data)),
  };
}

function withFixings({ fixings, ...data }: MarketData): MarketData {
  if (!fixings) return data;
  const rates = new Map(fixings.map(({ date, rate }) => [date, rate]));
  return withFutures(data, (quote, future) => {
    if (future.start >= future.today || quote.currentFixing !== undefined) return {};
    const rateOn = (day: number): number =>
      rates.get(formatDate(day)) ??
      refuseQuote(quote, `${quote.tenor} needs the fixing of ${formatDate(day)}, which --fixings lacks`);
    return { currentFixing: fixingSoFar(future, rateOn) };
  });
}

/** The constant Hull-White σ that matches the quoted volatility of the shortest tenor, at the future's start. */
function impliedSigma({ cube, capletVol }: Market, future: Future, rate: number, kappa: number): number {
  const expiry = Math.max(future.timeOf(future.start), 1 / 12);
  const tenor = cube ? Math.min(...cube.tenors) : 0.25;
  const vol = cube ? cube.normalVol(expiry, tenor, 0) : capletVol!(expiry, rate);
  return vol * (tenor / decayIntegral(kappa, tenor)) * Math.sqrt(expiry / decayIntegral(2 * kappa, expiry));
}

/** A market without futures comes back as it is. */
function completeMarket(given: MarketData, sigma: number | undefined, meanReversion: number): MarketData {
  const quotes = [given?.curve, given?.discountCurve].flat();
  if (!quotes.some((quote) => quote?.instrument === "future")) return given;
  const problems = checkMarket(given);
  if (problems.length > 0) throw new InputError(problems);
  const data = withFixings(given);
  const hasVolatility = sigma !== undefined || data.vols?.length || data.capVols?.length;
  if (!hasVolatility || !(quotes as CurveQuote[]).some(lacksConvexity)) return data;
  const market = sigma === undefined ? buildMarket(data) : undefined;
  return withFutures(data, ({ rate, convexity }, future) => ({
    convexity:
      convexity ??
      hullWhiteConvexity(future, rate, sigma ?? impliedSigma(market!, future, rate, meanReversion), meanReversion),
  }));
}

/** The one option that stands for all the flags of a market. */
export const MARKET: { readonly market: Declaration<MarketData, "needed"> } = {
  market: {
    ...libraryOnly<MarketData, "needed">(),
    complete: (market, { sigma, meanReversion }) =>
      completeMarket(market as MarketData, sigma as number | undefined, meanReversion as number),
  },
};
