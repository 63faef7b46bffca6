import { forwardRate, INSTANT } from "../../market/curves/forward-rate.js";
import { instrumentOf } from "../../market/curves/instruments.js";
import type { Timeline } from "../../market/dates/schedule.js";
import { discountTimelineOf, timelineOf } from "../../market/dates/timeline.js";
import { buildMarket } from "../../market/market.js";
import type { Curve, MarketData } from "../../market/types.js";

export interface CurvePoint {
  readonly tenor: string;
  /** Years to the quote's last payment. */
  readonly time: number;
  readonly discount: number;
  /** Continuously compounded. */
  readonly zero: number;
  /** The instantaneous forward rate just before `time`. */
  readonly forward: number;
}

export interface CurveResult {
  readonly points: readonly CurvePoint[];
  /** A fitted curve's coefficients; none for a bootstrap. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly discountCurve?: readonly CurvePoint[];
  readonly warnings: readonly string[];
}

/** Builds the curve, and gives it at each quote in order of time. */
export function curve({ market: data }: { readonly market: MarketData }): CurveResult {
  const market = buildMarket(data);
  const pointsOf = (quotes: MarketData["curve"], timeline: Timeline, built: Curve): CurvePoint[] =>
    quotes
      .map((quote) => ({ tenor: quote.tenor, years: instrumentOf(quote, timeline).years }))
      .sort((a, b) => a.years - b.years)
      .map(({ tenor, years }) => {
        const discount = built.discount(years);
        return {
          tenor,
          time: years,
          discount,
          zero: -Math.log(discount) / years + 0,
          forward: forwardRate(built, years - INSTANT),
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
