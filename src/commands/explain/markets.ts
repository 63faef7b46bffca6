/** The markets between two closes, and what the Greeks make of the move. */
import type { Figures } from "../../book/figures.js";
import { parseTenor, formatTenor, tenorYears } from "../../market/dates/tenor.js";
import { buildMarket } from "../../market/market.js";
import type { Curve, CurveQuote, MarketData } from "../../market/types.js";
import { sumOf } from "../../math/sums.js";
import { bucketedQuotes } from "../../risk/greeks.js";
import type { Close } from "./options.js";

/** Whether two pieces of a market or of settings are equal, whatever file and row they came from. */
export const isSame = (a: unknown, b: unknown): boolean => textOf(a) === textOf(b);
const textOf = (data: unknown): string =>
  JSON.stringify(data, (key, value: unknown) => (key === "source" ? undefined : value));

/** Whether a quote means the same on any day. */
const isByTenor = ({ instrument, tenor, start = "0D" }: CurveQuote): boolean =>
  instrument !== "future" && instrument !== "discount" && !/^\d{4}-/.test(tenor) && !!parseTenor(start);

const ZERO_YEARS = [1 / 52, 1 / 12, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50];

const zeroQuotes = (curve: Curve): CurveQuote[] =>
  ZERO_YEARS.map((years) => ({
    instrument: "zero",
    tenor: formatTenor(years),
    rate: -Math.log(curve.discount(years)) / years,
  }));

function asZeroRates(data: MarketData): MarketData {
  const { curve, discountCurve } = buildMarket(data);
  const curves = { curve: zeroQuotes(curve), discountCurve: data.discountCurve && zeroQuotes(discountCurve) };
  return { ...data, ...curves, fixings: undefined, fit: undefined, interpolation: undefined };
}

/**
 * `market` is the earlier quotes on the later day. A curve whose quotes have dates cannot be carried, so it keeps its
 * zero rates by tenor instead. `quotedAlike` is the later market in the same quotes, to take the moves from.
 */
export function carried(from: MarketData, to: MarketData): { market: MarketData; quotedAlike: MarketData } {
  const isKept = from.date === to.date || bucketedQuotes(from).every(([, quote]) => isByTenor(quote));
  return {
    market: { ...(isKept ? from : asZeroRates(from)), date: to.date },
    quotedAlike: isKept ? to : asZeroRates(to),
  };
}

/** Deltas times the quotes' moves. Undefined where a quote that bears on the book has gone. */
export function byDeltas({ delta }: Figures, from: MarketData, to: MarketData): number | undefined {
  const [before, after] = [from, to].map((market) => new Map(bucketedQuotes(market)));
  const terms = Object.entries(delta?.buckets ?? {}).map(([bucket, size]) => {
    const [old, now] = [before.get(bucket)!, after.get(bucket)];
    const isComparable = now?.instrument === old.instrument && now.discount === old.discount;
    return size === 0 ? 0 : isComparable ? 1e4 * size * (now.rate - old.rate) : NaN;
  });
  return terms.includes(NaN) ? undefined : sumOf(terms);
}

/**
 * Vegas times the moves of the volatilities at the money. Undefined where the two closes give them in different ways.
 */
export function byVegas({ vega }: Figures, from: Close, to: Close): number | undefined {
  if (!vega) return 0;
  if (from.sigma !== undefined && to.sigma !== undefined) return 1e4 * vega.parallel * (to.sigma - from.sigma);
  const [before, after] = [from, to].map(({ market, sigma }) =>
    sigma === undefined ? buildMarket(market).cube : undefined,
  );
  if (!before || !after || !isSame(from.market.capVols, to.market.capVols)) return undefined;
  return sumOf(
    Object.entries(vega.buckets).map(([bucket, size]) => {
      const [expiry, tenor] = bucket.split("x").map(tenorYears);
      return 1e4 * size * (after.normalVol(expiry, tenor, 0) - before.normalVol(expiry, tenor, 0));
    }),
  );
}
