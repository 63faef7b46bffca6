/** Quotes whose size suggests another unit than the one they were given in. */
import { describeProblem, type Problem } from "../errors.js";
import { rounded } from "../math/rounding.js";
import { medianOf } from "../math/statistics.js";
import { parseTenor, tenorYears } from "./dates/tenor.js";
import type { CapVolQuote, CurveQuote, MarketData, VolQuote } from "./types.js";

export interface Doubt extends Problem {
  /** Whether no real market has looked like this, so that a reader refuses it. Otherwise it is only unusual. */
  readonly strong: boolean;
}

/** A rate below this, 0.15%, would be an ordinary one if it were a hundred times larger. */
export const TINY_RATE = 0.0015;
/** A rate above this, 30%, would be an ordinary one if it were a hundred times smaller. */
export const HUGE_RATE = 0.3;

export const shortPercent = (rate: number): string => `${rounded(100 * rate, 6)}%`;
const bp = (rate: number): string => `${rounded(1e4 * rate, 6)} bp`;

/** Whether a rate looks a hundred times too small or too large beside its neighbours `a` and `b`, which must agree. */
export function hundredTimesOff(rate: number, a: number, b: number): "small" | "large" | undefined {
  const near = (x: number): boolean => x / a > 0.7 && x / a < 1.4;
  if (!(b / a > 0.5 && b / a < 2) || Math.abs(rate - a) < 0.005) return undefined;
  return near(100 * rate) ? "small" : near(rate / 100) && Math.abs(rate) > 0.05 ? "large" : undefined;
}

/** Doubts about a whole set of rates, such as a curve or a history. */
export function levelDoubt(rates: readonly number[]): Pick<Doubt, "message" | "strong"> | undefined {
  const largest = rates.reduce((size, rate) => Math.max(size, Math.abs(rate)), 0);
  if (largest > HUGE_RATE) {
    return {
      strong: largest > 1,
      message: `a rate of ${shortPercent(largest)} looks a hundred times too large: 4.25% is written 4.25 in a column of percent (rate_pct), and 425 under rate_bp`,
    };
  }
  if (largest >= TINY_RATE || largest < TINY_RATE / 100) return undefined;
  return {
    strong: new Set(rates).size >= 5,
    message: `no rate is above ${shortPercent(largest)}, so they look like decimals, a hundred times too small: write 4.25% as 4.25, or mark them as decimals (rate_decimal)`,
  };
}

export function curveDoubts(all: readonly CurveQuote[]): Doubt[] {
  const quotes = all.filter(({ instrument }) => instrument !== "discount");
  // Dates and codes have no length without today's date, so a curve with any keeps its own order.
  const byTenor = quotes.every(({ tenor }) => parseTenor(tenor));
  const sorted = byTenor ? quotes.toSorted((a, b) => tenorYears(a.tenor) - tenorYears(b.tenor)) : quotes;
  const doubts = sorted.flatMap(({ rate, tenor, source }, i): Doubt[] => {
    const a = sorted[i - 1] ?? sorted[i + 1];
    const b = sorted[i === 0 ? 2 : i + 1] ?? sorted[i - 2];
    const off = a && b && hundredTimesOff(rate, a.rate, b.rate);
    if (!off) return [];
    // A curve can really climb from almost nothing over its first year.
    const strong = i > 0 || off === "large" || !byTenor || tenorYears(a.tenor) <= 0.5;
    return [
      {
        ...source,
        column: "rate_pct",
        strong,
        message: `the ${tenor} rate of ${shortPercent(rate)} looks a hundred times too ${off} beside the ${a.tenor} rate of ${shortPercent(a.rate)}`,
      },
    ];
  });
  const level = doubts.length === 0 && levelDoubt(quotes.map(({ rate }) => rate));
  if (!level) return doubts;
  const { source } = quotes.reduce((a, b) => (Math.abs(b.rate) > Math.abs(a.rate) ? b : a));
  return [{ ...source, column: "rate_pct", ...level }];
}

/**
 * For each kind of volatility, the medians outside which it is refused, and those at which it may be the other kind.
 */
const VOL_SIZES = [
  {
    key: "normalVol",
    column: "normal_vol_bp",
    show: bp,
    least: 3e-4,
    most: 0.1,
    unit: "normal volatilities in basis points, such as 95",
    odd: (vol: number) => vol < 0.004,
    other: "Black volatilities in percent (black_vol_pct)",
  },
  {
    key: "blackVol",
    column: "black_vol_pct",
    show: shortPercent,
    least: 0.015,
    most: 5,
    unit: "Black volatilities in percent, such as 25",
    odd: (vol: number) => vol > 0.55,
    other: "normal volatilities in basis points (normal_vol_bp)",
  },
] as const;

/** How many times the median a single volatility may be, either way. */
const OUTLIER = 25;

export function volDoubts(quotes: readonly (VolQuote | CapVolQuote)[]): Doubt[] {
  return VOL_SIZES.flatMap(({ key, column, show, least, most, unit, odd, other }): Doubt[] => {
    const sized = quotes.filter((quote) => quote[key]);
    if (sized.length === 0) return [];
    const typical = medianOf(sized.map((quote) => quote[key]!));
    const place = { file: sized[0].source?.file, column };
    if (typical < least || typical > most) {
      return [
        {
          ...place,
          strong: true,
          message: `a typical volatility of ${show(typical)} looks a hundred times too ${typical < least ? "small" : "large"} or more: expected ${unit}`,
        },
      ];
    }
    const outliers = sized
      .filter((quote) => Math.abs(Math.log(quote[key]! / typical)) > Math.log(OUTLIER))
      .map((quote) => ({
        ...quote.source,
        column,
        strong: true,
        message: `a volatility of ${show(quote[key]!)} looks a hundred times off beside the typical ${show(typical)}`,
      }));
    return odd(typical)
      ? [
          ...outliers,
          {
            ...place,
            strong: false,
            message: `a typical volatility of ${show(typical)} is unusual: check that these are not ${other}`,
          },
        ]
      : outliers;
  });
}

/** Warnings about quotes that came from code. A reader has already spoken about those from a file. */
export function doubtsAboutUnread({ curve, discountCurve = [], vols = [], capVols = [] }: MarketData): string[] {
  const unread = (quotes: readonly { readonly source?: unknown }[]): boolean => quotes.length > 0 && !quotes[0].source;
  const doubts = [
    ...[curve, discountCurve].filter(unread).flatMap(curveDoubts),
    ...[vols, capVols].filter(unread).flatMap(volDoubts),
  ];
  return doubts.map(({ message }) =>
    describeProblem({ message: `${message} (the library takes decimals: 4.25% is 0.0425)` }),
  );
}
