import { MODEL_OPTIONS } from "../../engine/options.js";
import { MARKET } from "../../market/complete.js";
import { forwardRate, INSTANT } from "../../market/curves/forward-rate.js";
import { instrumentsOf } from "../../market/curves/quotes.js";
import type { Timeline } from "../../market/dates/schedule.js";
import { discountTimelineOf, timelineOf } from "../../market/dates/timeline.js";
import { buildMarket } from "../../market/market.js";
import type { Curve, MarketData } from "../../market/types.js";
import { checked, type Given } from "../../options/declare.js";

/** What futures without a convexity adjustment of their own need of the model. */
export const CONVEXITY_OPTIONS = { sigma: MODEL_OPTIONS.sigma, meanReversion: MODEL_OPTIONS.meanReversion };
export const CURVE_OPTIONS = { ...MARKET, ...CONVEXITY_OPTIONS };

export type CurveOptions = Given<typeof CURVE_OPTIONS>;

export interface CurvePoint {
  readonly tenor: string;
  /** Years to the quote's last payment. */
  readonly time: number;
  readonly discount: number;
  /** Continuously compounded. */
  readonly zero: number;
  /** The instantaneous forward rate just before `time`. */
  readonly forward: number;
  /** Of a future: what was taken off its rate. */
  readonly convexityBp?: number;
}

export interface CurveResult {
  readonly points: readonly CurvePoint[];
  /** A fitted curve's coefficients; none for a bootstrap. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly discountCurve?: readonly CurvePoint[];
  readonly warnings: readonly string[];
}

/** Builds the curve, and gives it at each quote in order of time. */
export function curve(given: CurveOptions): CurveResult {
  const { market: data } = checked(CURVE_OPTIONS, given);
  const market = buildMarket(data);
  const pointsOf = (quotes: MarketData["curve"], timeline: Timeline, built: Curve): CurvePoint[] =>
    instrumentsOf(quotes, timeline)
      .sort((a, b) => a.years - b.years)
      .map(({ quote: { tenor, convexity }, years }) => {
        const discount = built.discount(years);
        return {
          tenor,
          time: years,
          discount,
          zero: -Math.log(discount) / years + 0,
          forward: forwardRate(built, years - INSTANT),
          ...(convexity !== undefined && { convexityBp: 1e4 * convexity }),
        };
      });
  return {
    points: pointsOf(data.curve, timelineOf(data), market.curve),
    parameters: market.curve.parameters ?? {},
    ...(data.discountCurve && {
      discountCurve: pointsOf(data.discountCurve, discountTimelineOf(data), market.discountCurve),
    }),
    warnings: market.warnings,
  };
}
