/** Which unread columns of a portfolio look like terms of its trades. */
import type { Cell } from "../formats/sheet.js";
import type { Has, Suspicion } from "../table/columns.js";
import { parseWrittenDate, parseWrittenMonth } from "../table/date-text.js";
import { whatItSays } from "./portfolio-judged.js";
import type { PortfolioKey } from "./portfolio-steps.js";

/** Headers that describe a trade, or hold a result, although they have a term's word or a date in them. */
const DESCRIPTIVE = new RegExp(
  [
    /\b(name|desc|description|comments?|notes?|remarks?|id|code|ref|number|rating|branch|desk|book|trader|center|centre|region)$/,
    /^(borrower|customer|client|obligor|employment|property|counterparty)\b/,
    /\b(as ?of|valuation|report(ing)?|snapshot|extract|cut ?off|run|booking|booked|entry|created?|updated?|modified|birth|dob|review|timestamp|file|cob)\b/,
    /^(trade|deal|purchase|acquisition|execution|business|position|pricing|price|application|approval) (date|dt)$|^date$/,
    /\b(yield|ytm|ytw|ytc|duration|dv01|pv01|oas|npv|mtm|accrued|market value|fair value|ltv|dti|exchange|fx|tax)\b/,
  ]
    .map(({ source }) => source)
    .join("|"),
);

/** Words that make an unread header suspect. The first pattern that matches says which of our columns it may be. */
const HEADERS: readonly (readonly [RegExp, PortfolioKey?])[] = [
  [/\b(call|redemption|strike) (price|px)\b/, "callPrice"],
  [/\bputt?(able)?\b/, "putSchedule"],
  [/\b(non ?)?call(s|able|ability)?\b|\b(lock ?out|nc|break|cancel\w*|redeemable|make whole)\b/, "firstCall"],
  [/\b(exercise|expir\w*)\b/, "firstExercise"],
  [/\bpay(er|s)? (or )?rec|\b(p r|side)\b/, "side"],
  [/\b(direction|dir|buy|sell|bought|sold|long|short|sign|position|b s|l s|asset liability)\b/, "position"],
  [/\b(age|wala|season\w*|months on book|mob|elapsed)\b/, "age"],
  [/\bpsa\b/, "psa"],
  [/\bpenalty\b|\b(prepay\w*|redemption) premium\b/, "penalty"],
  [/\b(cpr|smm|speed|prepay\w*|ppy)\b/, "cpr"],
  [
    /\bmargin\b|\b(float\w*|flt|index|libor|sofr|euribor) (leg )?(spread|sprd)\b|\b(spread|sprd) (over|to|vs) (libor|sofr|euribor|sonia|estr|index)\b/,
    "floatSpread",
  ],
  [/\b(spread|sprd|spd)\b/, "spread"],
  [/\b(amort\w*|balloon|sink\w*|interest only|io)\b/, "amortisation"],
  [/\b(freq\w*|periodicity|interval|(coupon|payment|interest) period|(payments|coupons) (per|a))\b/, "frequency"],
  [/\b(reset|repric\w*|refix\w*)\b/, "fixedPeriod"],
  [/\b(day ?count|accrual basis)\b/, "dayCount"],
  [/\bservicing (fee|rate)|\bg ?fee\b/, "servicingFee"],
  [/\b(delay|lag)\b/, "paymentLag"],
  [/\bnotice\b/, "notice"],
  [
    /\b(floor|cap|strike|step ?(up|down)|(?!^rate schedule$)(coupon|rate) (schedule|steps?)|factor|multiplier|leverage|gearing|quantity|qty)\b/,
  ],
];

const CELLS: readonly (readonly [(text: string) => unknown, PortfolioKey?])[] = [
  [(text) => /^(buy|sell|long|short|bought|sold)$/i.test(text), "position"],
  [(text) => /^(pay|payer|rec|receive|receiver)( fixed)?$/i.test(text), "side"],
  [(text) => /^[\d.]+ ?%? ?(psa|cpr)$|^(psa|cpr)[ :]?[\d.]+%?$/i.test(text), "prepayment"],
  [(text) => /^(callable|putt?able|\d+ ?nc ?\d+)/i.test(text), "firstCall"],
  [(text) => /^[a-z][\w ]* ?\+ ?[\d.]+ ?(bps?|%)?$/i.test(text), "floatSpread"],
  [(text) => /^(annual(ly)?|semi.?annual(ly)?|quarterly|monthly)$/i.test(text), "frequency"],
  [(text) => /^(annuity|bullet|amorti[sz]ing|interest.only|level.pay\w*)$/i.test(text), "amortisation"],
  [(text) => /^(act(ual)?|30e?) ?\/ ?(act|36[05])/i.test(text), "dayCount"],
  // A number of five or eight digits is more often an id or an amount than a date.
  [(text) => !/^[\d.]+$/.test(text.replace(/^\d\d?\.\d\d?\./, "date")) && parseWrittenDate(text)],
];

const isMonth = (text: string): unknown => !/^\d{1,5}$/.test(text) && parseWrittenMonth(text);
const LOOKED_AT = 50;

/**
 * Whether the cells could be those of our column `key`. "Amortisation" may head a count of months, and "Prepayment" a
 * clause in words.
 */
function mayHold(key: PortfolioKey | undefined, texts: readonly string[]): boolean {
  const hasDigits = texts.some((text) => /\d/.test(text));
  return key === "amortisation" ? !hasDigits : hasDigits || (key !== "cpr" && key !== "penalty");
}

/** The currency of the notional, and not one that it is only reported or secured in. */
export const namesCurrency = (words: string): boolean =>
  /^((trade|deal|notional|contract|loan|account|iso|(pay|rec|receive|rcv)( leg)?) )?(currency|ccy|curr)( (code|iso))?$/.test(
    words,
  );

export const isDescriptive = (words: string): boolean =>
  DESCRIPTIVE.test(words) && !/\b(call|put|buy|sell|direction|prepay\w*)\b.*\b(code|id|number)$/.test(words);

export function suspectTerm(
  words: string,
  values: readonly Cell[],
  has: Has<PortfolioKey>,
): Suspicion<PortfolioKey> | undefined {
  const texts = values.slice(0, LOOKED_AT).map(String);
  const hasEnd = (["maturity", "remainingTerm", "age", "start", "issueDate", "firstPayment"] as const).some(has);
  const shown = CELLS.find(([test]) => texts.length > 0 && texts.filter(test).length > texts.length / 2);
  const says = shown?.[1] === "dayCount" || shown?.[1] === "frequency" ? undefined : whatItSays(words, texts);
  if (says && (says !== "start" || hasEnd)) return { says };
  if (isDescriptive(words)) return undefined;
  // In a file with only an original term, a column of payments made or of origination dates shows that part of it is
  // over.
  if (!hasEnd) {
    if (/\b(made|paid)\b/.test(words) && /\b(payments|months|instal+ments)\b/.test(words)) return { key: "age" };
    if (says || /\b(vintage|originat(ed|ion))\b/.test(words) || (texts.length > 0 && texts.every(isMonth)))
      return { key: "issueDate" };
  }
  if (/\bnet\b.*\b(rate|coupon|cpn|wac)\b/.test(words)) return has("netRate") ? undefined : { key: "netRate" };
  const match = HEADERS.find(([pattern]) => pattern.test(words)) ?? shown;
  if (match && !mayHold(match[1], texts)) return {};
  if (match) return { key: match[1], otherKey: match[1] === "spread" ? "floatSpread" : undefined };
  return /\b(date|dt)\b/.test(words) ? {} : undefined;
}
