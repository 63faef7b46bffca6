import type { Source } from "../errors.js";
import type { DayCount } from "./dates/day-counts.js";
import type { QuotedTerms } from "./dates/schedule.js";

export type ConventionsName = "plain" | "plain-act360" | "usd-sofr" | "eur-estr" | "eur-euribor" | "gbp-sonia";

export type Compounding = "continuous" | "simple" | "annual" | "semiannual" | "quarterly" | "monthly";

/** One point of a curve. `zero` is continuously compounded by default, `deposit` and `fra` simple, and `swap` par. */
export interface CurveQuote {
  readonly instrument: "zero" | "deposit" | "swap" | "discount" | "fra" | "future";
  /**
   * Where it ends: `2W`, `1Y6M` or a date. Or `TN` or `SN` for a deposit, `3x6` for a FRA, and a code such as `SR3H5`
   * for a future. It names the quote's delta bucket.
   */
  readonly tenor: string;
  /** For a future, 100% less its price. For a discount factor, a shift of its zero rate, and so 0 as quoted. */
  readonly rate: number;
  /** A tenor or a date, for a quote that starts later than usual. */
  readonly start?: string;
  /** The factor of the instrument `discount`. */
  readonly discount?: number;
  /** How a zero rate compounds. */
  readonly compounding?: Compounding;
  /** The day count, where it differs from the conventions'. For a swap, that of its fixed leg. */
  readonly dayCount?: DayCount;
  /** A swap's fixed payments a year; 1 by default. */
  readonly perYear?: number;
  /** A future's rate less its forward rate. Left out, it comes from the model. */
  readonly convexity?: number;
  /** What a running future's overnight rate has compounded or averaged to before today, as a simple yearly rate. */
  readonly currentFixing?: number;
  readonly source?: Source;
}

/** The overnight rate of one business day. */
export interface Fixing {
  /** YYYY-MM-DD. */
  readonly date: string;
  readonly rate: number;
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
  /** Past overnight rates, for the futures that are running. */
  readonly fixings?: readonly Fixing[];
  /** Today, as YYYY-MM-DD. */
  readonly date?: string;
  readonly conventions?: ConventionsName;
  readonly fit?: "bootstrap" | "spline" | "nelson-siegel";
  readonly interpolation?: "log-linear" | "linear-zero";
  /** How volatilities are found between quoted strikes: `linear` by default. */
  readonly smile?: "linear" | "smooth";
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
  /** Every expiry that is quoted, ascending, and every tenor. */
  readonly expiries: readonly number[];
  readonly tenors: readonly number[];
  normalVol(expiry: number, tenor: number, offset: number): number;
  /** Only on a smoothed cube: the volatility before smoothing, which is linear between the quoted strikes. */
  readonly linearVol?: Cube["normalVol"];
  /**
   * The unsmoothed volatility before any move of the market. A discrete choice based on it stays the same under a bump.
   */
  unmovedVol(expiry: number, tenor: number, offset: number): number;
  /** What the quoted swap's fixed leg accrues in a unit of time. Under 30/360 that depends on its exact dates. */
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
  /** The one-month rate before any move of the market, which deposits' rates were set at. */
  readonly monthRate: number;
  /**
   * Under a shift that is phased in: `curve` under none and under the `whole` of it, and the share in force at each
   * time.
   */
  readonly phased?: { readonly unmoved: Curve; readonly whole: Curve; shareAt(years: number): number };
  readonly cube?: Cube;
  /** The normal volatility of a caplet, where flat cap volatilities were given. */
  readonly capletVol?: (expiry: number, strike: number) => number;
  readonly warnings: readonly string[];
}

export type Curves = Pick<Market, "curve" | "discountCurve">;

/** A move of the whole market: linear between `years`, flat outside. */
export interface MarketShift {
  readonly years: readonly number[];
  /** Added to the continuously compounded zero rates of every curve. */
  readonly rates: readonly number[];
  /** Added to normal volatilities, by expiry. */
  readonly vols?: readonly number[];
  /** Added to normal volatilities too, by expiry, tenor and strike. */
  readonly cube?: readonly CubeShift[];
  /** The share of the rates' shift that is in force at each time, where it does not all come at once. */
  readonly phase?: { readonly years: readonly number[]; readonly shares: readonly number[] };
}

/**
 * A shift of normal volatility at an expiry and a tenor in years, and a strike less the forward. Left out, an axis
 * means all.
 */
export interface CubeShift {
  readonly expiry?: number;
  readonly tenor?: number;
  readonly offset?: number;
  readonly vol: number;
}

/** Every shift of volatility in a move. */
export const volShiftsIn = (shift: MarketShift | undefined): number[] => [
  ...(shift?.vols ?? []),
  ...(shift?.cube ?? []).map(({ vol }) => vol),
];

/** A shifted zero rate stays above min(0, `start` + `perYear` · years), or above today's where that is lower. */
export interface RateFloor {
  readonly start: number;
  readonly perYear: number;
}
