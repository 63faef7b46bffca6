/** The flags of a market. The library takes them together, as `MarketData`. */
import { LIMITS } from "../limits.js";
import { expected, file, text, word } from "../options/declare.js";
import { CONVENTIONS } from "./dates/conventions.js";
import { isDate } from "./dates/dates.js";
import { parseTenor, yearsOf } from "./dates/tenor.js";
import type { CapVolQuote, CurveQuote, Fixing, VolQuote } from "./types.js";

export const MARKET_OPTIONS = {
  curve: file<readonly CurveQuote[]>()({ help: "Curve file: instrument, tenor, rate_pct" }),
  discountCurve: file<readonly CurveQuote[]>()({ help: "A curve that discounts, while --curve projects" }),
  fixings: file<readonly Fixing[]>()({ help: "Past overnight rates (date, rate_pct), for running futures" }),
  date: text({
    help: "Today, as YYYY-MM-DD",
    problem: (value) =>
      isDate(value)
        ? undefined
        : expected(`today's date as YYYY-MM-DD, from ${LIMITS.firstYear} to ${LIMITS.lastYear}`, value),
  }),
  conventions: word(CONVENTIONS, { help: "How tenors and dates become payments", default: "plain" }),
  fit: word(["bootstrap", "spline", "nelson-siegel"], { help: "How the curve meets its quotes", default: "bootstrap" }),
  interpolation: word(["log-linear", "linear-zero"], { help: "Of a bootstrap", default: "log-linear" }),
  vols: file<readonly VolQuote[]>()({
    help: "Swaption volatilities: expiry, tenor, offset_bp, normal_vol_bp or black_vol_pct",
  }),
  smile: word(["linear", "smooth"], {
    help: "Between quoted strikes: smooth has no kink and no arbitrage",
    default: "linear",
  }),
  capVols: file<readonly CapVolQuote[]>()({ help: "Flat cap volatilities, for caps and floors" }),
};

/** A time from today. */
export const tenor = <
  S extends { readonly help: string; readonly default?: string; readonly needed?: string; readonly flag?: string },
>(
  spec: S,
): ReturnType<typeof text<S>> => ({ ...text(spec), problem: tenorProblem });

export function tenorProblem(value: unknown): string | undefined {
  const parsed = parseTenor(String(value));
  const years = parsed ? yearsOf(parsed) : NaN;
  return years > 0 && years <= LIMITS.termYears
    ? undefined
    : expected(`a tenor such as 10Y, up to ${LIMITS.termYears}Y`, value);
}
