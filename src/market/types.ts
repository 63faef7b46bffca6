import type { Source } from "../errors.js";
import type { QuotedTerms } from "./dates/schedule.js";

export type ConventionsName = "plain" | "plain-act360" | "usd-sofr" | "eur-estr" | "eur-euribor" | "gbp-sonia";

/** One point of a curve. `zero` is continuously compounded, `deposit` simple and `swap` par. */
export interface CurveQuote {
  readonly instrument: "zero" | "deposit" | "swap";
  /** `2W`, `6M`, `10Y` or `1Y6M`. */
  readonly tenor: string;
  readonly rate: number;
  readonly source?: Source;
}

/** One swaption volatility: either `normalVol` or `blackVol`. */
export interface VolQuote {
  readonly expiry: string;
  readonly tenor: string;
  /** Strike less forward; 0 if left out. */
  readonly offset?: number;
  readonly normalVol?: number;
  readonly blackVol?: number;
  /** Added to forward and strike under a shifted Black volatility. */
  readonly shift?: number;
  readonly source?: Source;
}

/** One flat volatility, which prices every caplet of a cap that starts today: either `normalVol` or `blackVol`. */
export interface CapVolQuote {
  readonly maturity: string;
  /** At the money if left out. */
  readonly strike?: number;
  readonly normalVol?: number;
  readonly blackVol?: number;
  /** Added to forward and strike under a shifted Black volatility. */
  readonly shift?: number;
  readonly source?: Source;
}

/** A market as quoted: plain data, in decimals. */
export interface MarketData {
  readonly curve: readonly CurveQuote[];
  readonly vols?: readonly VolQuote[];
  readonly capVols?: readonly CapVolQuote[];
  /** Discounts every cash flow, while `curve` projects floating rates. */
  readonly discountCurve?: readonly CurveQuote[];
  /** Today, as YYYY-MM-DD. */
  readonly date?: string;
  readonly conventions?: ConventionsName;
  readonly fit?: "bootstrap" | "spline" | "nelson-siegel";
  readonly interpolation?: "log-linear" | "linear-zero";
}

/** Today's price of one unit paid in `years`. */
export interface Curve {
  discount(years: number): number;
  /** The times at which a bootstrapped curve bends. */
  readonly knots?: readonly number[];
  /** The coefficients of a least-squares fit. */
  readonly parameters?: Readonly<Record<string, number>>;
}

/** Normal volatilities by expiry and tenor, in years, and by strike less forward. */
export interface Cube {
  /** Every tenor that is quoted. */
  readonly tenors: readonly number[];
  normalVol(expiry: number, tenor: number, offset: number): number;
  /** The same before any move of the market. A choice that rests on it does not jump under a bump. */
  unmovedVol(expiry: number, tenor: number, offset: number): number;
  /** What the quoted swaps there accrue in a unit of time. Under 30/360 that turns on their very dates. */
  accrualRate(expiry: number, tenor: number): number;
  /** The offsets at which the smile there rests on quotes, ascending; `[0]` for an at-the-money cube. */
  offsets(expiry: number, tenor: number): readonly number[];
}

/** A market ready for pricing. Time is in years from today. */
export interface Market {
  /** Projects floating rates and prepayment incentives. */
  readonly curve: Curve;
  /** The same object as `curve` unless a discount curve was given. */
  readonly discountCurve: Curve;
  readonly quoted: QuotedTerms;
  readonly cube?: Cube;
  /** The normal volatility of a caplet, where flat cap volatilities were given. */
  readonly capletVol?: (expiry: number, strike: number) => number;
  readonly warnings: readonly string[];
}

/** A move of the whole market: linear between `years`, flat outside. */
export interface MarketShift {
  readonly years: readonly number[];
  /** Added to the continuously compounded zero rates of every curve. */
  readonly rates: readonly number[];
  /** Added to normal volatilities, by expiry. */
  readonly vols?: readonly number[];
}
