/** What is wrong with a market's quotes, found before anything is built from them. */
import { found, type Problem, type Source } from "../errors.js";
import { LIMITS } from "../limits.js";
import { parseFutureCode } from "./curves/futures.js";
import { INSTRUMENTS } from "./curves/instruments.js";
import { COMPOUNDINGS, fraMonths } from "./curves/quotes.js";
import { isDate } from "./dates/dates.js";
import { DAY_COUNTS } from "./dates/day-counts.js";
import { parseTenor, yearsOf } from "./dates/tenor.js";
import type { CapVolQuote, CurveQuote, Fixing, MarketData, VolQuote } from "./types.js";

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

const isRate = (rate: unknown): boolean => typeof rate === "number" && rate > -1 && rate < MAX_RATE;

function checkPeriod({ instrument, tenor, start }: CurveQuote, complain: Complain): void {
  if (start !== undefined && !isDate(start) && start !== "0D") termOf(start, "start", complain);
  if (instrument === "future") {
    const named = start === undefined ? parseFutureCode(String(tenor)) : isDate(start) && isDate(tenor);
    if (!named)
      complain("tenor", `expected a code such as SR3H5, SR1F5 or ERH5, or a start and an end date, ${found(tenor)}`);
  } else if (instrument === "fra" && start === undefined) {
    const [from, to] = fraMonths(String(tenor)) ?? [];
    if (!(from! < to!)) complain("tenor", `expected months such as 3x6, or a start and an end, ${found(tenor)}`);
  } else if (!isDate(tenor)) {
    const names = { deposit: ["TN", "SN"], discount: ["0D"] }[instrument as string];
    if (!names?.includes(tenor)) termOf(tenor, "tenor", complain);
  }
}

interface QuoteTerm {
  readonly column: string;
  /** The instruments that can have it. */
  readonly of: readonly CurveQuote["instrument"][];
  readonly expected: string;
  valid(value: never): boolean;
}

const QUOTE_TERMS: Partial<Record<keyof CurveQuote, QuoteTerm>> = {
  start: { column: "start", of: ["deposit", "swap", "fra", "future"], expected: "a time", valid: () => true },
  discount: {
    column: "discount_factor",
    of: ["discount"],
    expected: "a discount factor above 0 and below 5, such as 0.96",
    valid: (factor) => typeof factor === "number" && factor > 0 && factor < 5,
  },
  compounding: {
    column: "compounding",
    of: ["zero"],
    expected: `one of ${COMPOUNDINGS.join(", ")}`,
    valid: (word) => COMPOUNDINGS.includes(word),
  },
  dayCount: {
    column: "day_count",
    of: ["zero", "deposit", "swap", "fra"],
    expected: `one of ${Object.keys(DAY_COUNTS).join(", ")}`,
    valid: (word) => Object.hasOwn(DAY_COUNTS, word),
  },
  perYear: {
    column: "frequency",
    of: ["swap"],
    expected: "1, 2, 4 or 12 payments a year",
    valid: (count) => [1, 2, 4, 12].includes(count),
  },
  convexity: {
    column: "convexity_bp",
    of: ["future"],
    expected: "an adjustment within 200 bp",
    valid: (size) => typeof size === "number" && Math.abs(size) <= 0.02,
  },
  currentFixing: { column: "current_fixing_pct", of: ["future"], expected: "a rate", valid: isRate },
};

function checkQuoteTerms(quote: CurveQuote, complain: Complain): void {
  for (const name in QUOTE_TERMS) {
    const key = name as keyof CurveQuote;
    if (quote[key] === undefined && !(key === "discount" && quote.instrument === key)) continue;
    const { column, of, expected, valid } = QUOTE_TERMS[key]!;
    if (!of.includes(quote.instrument)) complain(column, `a ${quote.instrument} quote has no ${column}`);
    else if (!valid(quote[key] as never)) complain(column, `expected ${expected}, ${found(quote[key])}`);
  }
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
  return checkEach(name, quotes, (quote, complain) => {
    const { instrument, rate } = quote;
    const known = INSTRUMENTS.includes(instrument);
    if (!known) complain("instrument", `expected ${INSTRUMENTS.join(", ")}, ${found(instrument)}`);
    checkPeriod(quote, complain);
    if (known) checkQuoteTerms(quote, complain);
    if (!isRate(rate)) {
      complain(
        "rate_pct",
        `expected a rate between -100% and ${100 * MAX_RATE}%, ${found(typeof rate === "number" ? 100 * rate : rate)}`,
      );
    }
  });
}

function checkFixings(fixings: readonly Fixing[]): Problem[] {
  return checkEach<Fixing & { source?: Source }>("fixings", fixings, ({ date, rate }, complain) => {
    if (!isDate(date)) complain("date", `expected a date as YYYY-MM-DD, ${found(date)}`);
    if (!isRate(rate)) complain("rate_pct", `expected a rate, ${found(rate)}`);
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

/** A number as part of a key. Whole numbers print much faster, and a cube is checked again for every bump. */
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

export function checkMarket({ curve, discountCurve, vols, capVols, fixings }: MarketData): Problem[] {
  return [
    ...checkCurve(curve),
    ...(discountCurve ? checkCurve(discountCurve, "discountCurve") : []),
    ...(fixings ? checkFixings(fixings) : []),
    ...(vols ? checkVols(vols) : []),
    ...(capVols ? checkCapVols(capVols) : []),
  ];
}
