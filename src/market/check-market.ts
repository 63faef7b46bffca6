/** What is wrong with a market's quotes, found before anything is built from them. */
import { found, type Problem, type Source } from "../errors.js";
import { LIMITS } from "../limits.js";
import { INSTRUMENTS } from "./curves/instruments.js";
import { parseTenor, yearsOf } from "./dates/tenor.js";
import type { CapVolQuote, CurveQuote, MarketData, VolQuote } from "./types.js";

/** 1,000% a year. */
const MAX_RATE = 10;

type Complain = (column: string, message: string) => void;

function checkEach<Q extends { readonly source?: Source }>(
  name: string,
  quotes: readonly Q[],
  check: (quote: Q, complain: Complain) => void,
): Problem[] {
  if (!Array.isArray(quotes)) return [{ message: `expected ${name} to be a list of quotes` }];
  const problems: Problem[] = [];
  quotes.forEach((quote: Q, i) => {
    const complain: Complain = (column, message) =>
      problems.push({ ...(quote?.source ?? { file: name, row: i + 1 }), column, message });
    if (typeof quote === "object" && quote !== null) check(quote, complain);
    else complain("", `expected a quote, ${found(quote)}`);
  });
  return problems;
}

function termOf(text: unknown, column: string, complain: Complain): number {
  const tenor = typeof text === "string" ? parseTenor(text) : undefined;
  const years = tenor ? yearsOf(tenor) : NaN;
  if (!(years >= 1 / 365 && years <= LIMITS.termYears)) {
    complain(column, `expected a tenor from 1D to ${LIMITS.termYears}Y, such as 2W, 6M or 1Y6M, ${found(text)}`);
  }
  return years;
}

export function checkCurve(quotes: readonly CurveQuote[], name = "curve"): Problem[] {
  if (quotes?.length === 0 || quotes?.length > LIMITS.curveQuotes) {
    return [
      {
        file: quotes[0]?.source?.file ?? name,
        message: `expected 1 to ${LIMITS.curveQuotes} quotes, found ${quotes.length}`,
      },
    ];
  }
  return checkEach(name, quotes, ({ instrument, tenor, rate }, complain) => {
    if (!INSTRUMENTS.includes(instrument))
      complain("instrument", `expected ${INSTRUMENTS.join(", ")}, ${found(instrument)}`);
    termOf(tenor, "tenor", complain);
    if (!(typeof rate === "number" && rate > -1 && rate < MAX_RATE)) {
      complain(
        "rate_pct",
        `expected a rate between -100% and ${100 * MAX_RATE}%, ${found(typeof rate === "number" ? 100 * rate : rate)}`,
      );
    }
  });
}

/** Checks the volatility of each quote, and that no two are for the same point. */
function checkVolatilities<Q extends VolQuote | CapVolQuote>(
  name: string,
  quotes: readonly Q[],
  pointOf: (quote: Q, complain: Complain) => string,
): Problem[] {
  const seen = new Map<string, Q>();
  return checkEach(name, quotes, (quote, complain) => {
    const { normalVol, blackVol, shift = 0 } = quote;
    const vol = normalVol ?? blackVol;
    const column = normalVol === undefined && blackVol !== undefined ? "black_vol_pct" : "normal_vol_bp";
    if (normalVol !== undefined && blackVol !== undefined)
      complain(column, "expected a normal or a Black volatility, found both");
    else if (!(Number.isFinite(vol) && vol! >= 0))
      complain(column, `expected a volatility of 0 or more, ${vol! < 0 ? "found a negative one" : found(vol)}`);
    if (!(Number.isFinite(shift) && shift >= 0)) complain("shift_pct", "expected a shift of 0 or more");
    const point = pointOf(quote, complain);
    const earlier = seen.get(point);
    if (!earlier) seen.set(point, quote);
    else if (!point.includes("NaN"))
      complain(
        column,
        `this point is already quoted${earlier.source?.row ? ` in row ${earlier.source.row}` : ""}: keep one`,
      );
  });
}

/** Whole numbers print much faster than fractions, and a cube is checked again for every bump. */
const keyOf = (value: number): number => Math.round(1e6 * value);

export function checkVols(quotes: readonly VolQuote[]): Problem[] {
  return checkVolatilities("vols", quotes, ({ expiry, tenor, offset = 0 }, complain) => {
    if (!(Number.isFinite(offset) && Math.abs(offset) <= 1))
      complain("offset_bp", "expected an offset within 10,000 bp");
    return `${keyOf(termOf(expiry, "expiry", complain))} ${keyOf(termOf(tenor, "tenor", complain))} ${keyOf(offset)}`;
  });
}

export function checkCapVols(quotes: readonly CapVolQuote[]): Problem[] {
  return checkVolatilities("capVols", quotes, ({ maturity, strike }, complain) => {
    if (strike !== undefined && !(Number.isFinite(strike) && Math.abs(strike) <= 1))
      complain("strike_pct", "expected a strike within 100%");
    return `${termOf(maturity, "maturity", complain)} ${strike}`;
  });
}

export function checkMarket({ curve, discountCurve, vols, capVols }: MarketData): Problem[] {
  return [
    ...checkCurve(curve),
    ...(discountCurve ? checkCurve(discountCurve, "discountCurve") : []),
    ...(vols ? checkVols(vols) : []),
    ...(capVols ? checkCapVols(capVols) : []),
  ];
}
