/** The columns of a curve file, and the words in them. */
import { LIMITS } from "../../limits.js";
import { MONTH_LETTERS, parseFutureCode } from "../../market/curves/futures.js";
import { INSTRUMENTS } from "../../market/curves/instruments.js";
import { COMPOUNDINGS } from "../../market/curves/quotes.js";
import type { CurveQuote } from "../../market/types.js";
import type { ColumnSpec, TableSpec } from "../table/columns.js";
import { parseWrittenMonth } from "../table/date-text.js";
import { numberIn } from "../table/number-text.js";
import { namedTenorsAcross, tenorsAcross } from "../table/series-names.js";
import { wordsOf } from "../table/titles.js";
import { Vocabulary } from "../table/vocabulary.js";
import { DAY_COUNT_NAMES, DAY_COUNT_WORDS, FREQUENCY_NAMES, FREQUENCY_SPELLINGS } from "../table/words.js";

/**
 * The line number that a terminal's screen puts before a future, as in `5) MAR 25+3`. The +1 or +3 at the end shows
 * that the number is no day of a month.
 */
const LINE_NUMBER = /^\d{1,2}\)? ?(?=\p{L}{3} ?\d\d[+-][13]$)/u;

/** A future's code in our spelling: from `SR3H5`, `sfrh25 Comdty`, `SR3 Mar25`, or `MAR 25+1` for one month. */
export function futureCode(written: string, root = ""): string | undefined {
  const text = written
    .toUpperCase()
    .replace(/ COMDTY$|\.CME$|^\//g, "")
    .replace(LINE_NUMBER, "");
  const [, prefix = "", month, length] =
    /^(?:(\w{1,4})[ _-])?(\p{L}{3,9}[ -]?\d{2,4}|\d{4}-?\d\d)(?:[+-]([13]))?$/u.exec(text) ?? [];
  const period = month && parseWrittenMonth(month);
  const code = period
    ? `${length === "1" ? "SR1" : prefix}${MONTH_LETTERS[(period % 100) - 1]}${String(period).slice(2, 4)}`
    : text.replace(/[ _-]/g, "");
  const parsed = parseFutureCode(code);
  return parsed && (parsed.product ? code : root + code);
}

/** `3x6`, from that, `3Mx6M`, `FRA 3 X 6` or `3v6`. */
export function fraCode(written: string): string | undefined {
  const match = /^(?:fra ?)?(\d{1,3}) ?m? ?[x×v*] ?(\d{1,3}) ?m?(?: ?fra?| ?f)?$/i.exec(written);
  return match ? `${+match[1]}x${+match[2]}` : undefined;
}

/** The words for an instrument. SR1, SR3 and ER are futures, for words that also name the contract. */
export const INSTRUMENT_WORDS = new Vocabulary([...INSTRUMENTS, "SR1", "SR3", "ER"], {
  zero: "zero-rate zero-coupon zc zeros spot spot-rate",
  deposit: "depo dep d m cash money-market mm deposits cash-rate overnight on tn tom-next",
  swap: "s irs ois par par-swap swap-rate swaps ois-swap",
  discount: "df discount-factor",
  fra: "fras forward-rate-agreement",
  future: "futures fut stir stir-future sofr-future sofr-futures ir-future",
  SR1: "ser sofr-1m 1m-sofr sofr-1m-future 1m-sofr-future future-1m 1m-future one-month-sofr-future",
  SR3: "sfr sofr-3m 3m-sofr sofr-3m-future 3m-sofr-future three-month-sofr-future",
  ER: "euribor-future euribor-futures euribor-3m-future 3m-euribor-future",
});

/** The words for a zero rate's compounding. Under `compounded`, the column of frequencies says how often. */
export const COMPOUNDING_WORDS = new Vocabulary([...COMPOUNDINGS, "compounded"], {
  annual: `${FREQUENCY_SPELLINGS.annual} annually-compounded 1`,
  semiannual: `${FREQUENCY_SPELLINGS.semiannual} semiannually-compounded 2`,
  quarterly: `${FREQUENCY_SPELLINGS.quarterly} 4`,
  monthly: `${FREQUENCY_SPELLINGS.monthly} 12`,
  continuous: "continuously cont cc continuously-compounded exponential nacc",
  simple: "linear money-market",
  compounded: "compound periodic",
});

/** What a title such as "Zero rate (annual comp., Act/360)" says of its rates. */
export function termsInTitle(title: string): Pick<CurveQuote, "compounding" | "dayCount"> {
  const words = wordsOf(title).replace("semi ", "semi");
  const how =
    /\b(semi\w*|quarterly|monthly|simple|cont\w*)\b/.exec(words) ??
    (/\bcomp/.test(words) ? /\bann\w*/.exec(words) : null);
  const compounding = how ? COMPOUNDING_WORDS.meaning(how[0]) : undefined;
  const dayCount = /\b(a|act|actual|30e?)[/_ ]?(act|actual|360|365f?)\b/i.exec(title.replaceAll("_", " "));
  return {
    compounding: compounding === "compounded" ? undefined : compounding,
    dayCount: dayCount ? DAY_COUNT_WORDS.meaning(`${dayCount[1]}/${dayCount[2]}`) : undefined,
  };
}

const isNumber: ColumnSpec["fits"] = (cell) => numberIn(cell) !== undefined;

const INSTRUMENT_HINTS = [
  [/zero|\bspot\b/, "zero"],
  [/discount/, "discount"],
  [/\b(contract|futures?|cvx|convexity)\b/, "future"],
] as const;

const COLUMNS = {
  instrument: {
    names: "instrument instrument_type type kind product",
    kind: "word",
    example: (words) => INSTRUMENT_HINTS.find(([hint]) => hint.test(words))?.[1] ?? "swap",
    descriptive: true,
  },
  tenor: {
    names: "tenor term maturity period pillar years months time_to_maturity ttm",
    kind: "time",
    descriptive: true,
    hint: /tenor|term|mat|label|days|contract/,
  },
  code: {
    names: "contract code contract_code ticker symbol ric contract_month",
    kind: "text",
    descriptive: true,
    fits: (cell) => (futureCode(String(cell).trim()) ?? fraCode(String(cell).trim())) !== undefined,
  },
  start: {
    names: "start start_date effective_date accrual_start from",
    kind: "time",
    descriptive: true,
    portfolioFirst: true,
  },
  end: {
    names: "end end_date maturity_date maturity pillar_date accrual_end to date payment_date",
    kind: "time",
    descriptive: true,
  },
  rate: {
    names:
      "rate_pct quote par_rate yield mid value market_rate mid_rate swap_rate market_quote par_swap_rate par_yield px_mid px_last last close",
    kind: "rate",
    hint: /rate|quote|yield|mid|zero|discount/,
  },
  bid: { names: "bid_pct bid_rate px_bid bid_price bid_yield final_bid_rate", kind: "rate" },
  ask: { names: "ask_pct offer ask_rate offer_rate px_ask ask_price ask_yield final_ask_rate", kind: "rate" },
  price: {
    names: "price futures_price future_price settle settlement_price settle_price last_price",
    kind: "number",
    portfolioFirst: true,
    fits: isNumber,
  },
  discount: { names: "discount_factor df discount discount_factors disc_factor", kind: "number", fits: isNumber },
  zero: { names: "zero_rate_pct zero spot_rate zero_yield zero_coupon_rate zc_rate", kind: "rate" },
  compounding: { names: "compounding compounding_frequency compounding_convention comp", kind: "word" },
  dayCount: { names: `day_count ${DAY_COUNT_NAMES}`, kind: "word" },
  frequency: { names: `frequency ${FREQUENCY_NAMES}`, kind: "word", portfolioFirst: true },
  convexity: {
    names: "convexity_bp convexity_adjustment convexity_adj cvx_adj conv_adj cvx convexity_bias",
    kind: "rate",
  },
  addedConvexity: { names: "added_convexity_bp", kind: "rate" },
  fixing: {
    names: "current_fixing_pct fixing fixings fixings_so_far accrued_rate realised_rate realized_rate",
    kind: "rate",
    portfolioFirst: true,
  },
} as const satisfies Record<string, ColumnSpec>;

export type CurveKey = keyof typeof COLUMNS;

const TERMS: readonly (readonly [RegExp, CurveKey])[] = [
  [/convex|cvx/, "convexity"],
  [/compounding/, "compounding"],
  [/day ?count/, "dayCount"],
];

export const CURVE: TableSpec<CurveKey> = {
  what: "a curve file",
  input: "curve",
  maxRows: 366 * LIMITS.termYears,
  across: (titles, has) =>
    has("tenor") || has("code") || has("rate") || has("start")
      ? []
      : has("end") && titles.length > 2
        ? tenorsAcross(titles)
        : namedTenorsAcross(titles),
  columns: COLUMNS,
  lacks(has, across) {
    const selfEvident = has("discount") || has("zero") || has("code");
    const quoted = has("rate") || has("price") || has("discount") || has("zero") || (has("bid") && has("ask"));
    const found = {
      instrument: has("instrument") || selfEvident,
      tenor: has("tenor") || has("end") || has("code") || across > 0,
      rate: quoted || across > 0,
    };
    return (["instrument", "tenor", "rate"] as const).filter((key) => !found[key]);
  },
  suspect(words, _, has) {
    if (/^spread( bps?| pct)?$/.test(words) && !has("bid")) return {};
    const key = TERMS.find(([pattern]) => pattern.test(words))?.[1];
    return key && { key };
  },
};
