/** The columns of a portfolio: their names, and how each cell becomes a field of a trade. */
import { FIELDS } from "../../contracts/checks/fields.js";
import type { Field } from "../../contracts/checks/terms.js";
import {
  AMORTISATIONS,
  CALL_STYLES,
  DEPOSIT_CATEGORIES,
  PENALTY_RULES,
  SETTLEMENTS,
  STRIPS,
} from "../../contracts/trade-terms.js";
import { TRADE_TYPES } from "../../contracts/trade.js";
import { found } from "../../errors.js";
import { BUSINESS_DAY_RULES, CALENDARS } from "../../market/dates/calendars.js";
import { STUBS } from "../../market/dates/schedule.js";
import { memoised } from "../../math/memoised.js";
import { parseJson } from "../formats/json-text.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import { columnFlag } from "../table/advice.js";
import { saysNoTerm } from "../table/blanks.js";
import type { Cells } from "../table/cells.js";
import { rawCell, textIn, type InputColumn, type ColumnSpec } from "../table/columns.js";
import { isTimeText } from "../table/date-text.js";
import { CURRENCIES, numberIn, parseNumber } from "../table/number-text.js";
import { Vocabulary } from "../table/vocabulary.js";
import {
  DAY_COUNT_NAMES,
  DAY_COUNT_WORDS,
  FREQUENCIES,
  FREQUENCY_NAMES,
  FREQUENCY_SPELLINGS,
  FREQUENCY_WORDS,
  YES_NO,
} from "../table/words.js";

import { isDirection } from "./portfolio-steps.js";

interface TradeColumn extends ColumnSpec {
  /**
   * Reads a cell as the field's value. Left out for a field that needs other cells too, which a `RowStep` then reads.
   */
  readonly read?: Read;
}

type Read = (cells: Cells, row: SheetRow, column: InputColumn) => unknown;

type ColumnReader = Omit<TradeColumn, "required">;

const text = (names: string): ColumnReader => ({
  names,
  kind: "text",
  descriptive: true,
  read: (cells, row, column) => cells.text(row, column),
});
const time = (names: string): ColumnReader => ({
  names,
  kind: "time",
  read: (cells, row, column) => cells.time(row, column),
});
export const readNumber: Read = (cells, row, column) => cells.number(row, column);
const amount = (names: string): ColumnReader => ({
  names,
  kind: "number",
  read: readNumber,
});
const rate = (names: string, evidentAbove?: number): ColumnReader => ({ ...amount(names), kind: "rate", evidentAbove });

function word<Word extends string>(
  names: string,
  words: readonly Word[],
  synonyms?: Partial<Record<Word, string>>,
): ColumnReader {
  const vocabulary = new Vocabulary(words, synonyms);
  return { names, kind: "word", read: (cells, row, column) => cells.word(row, column, vocabulary) };
}

const BETWEEN_ITEMS = /[|;\n]/;

/**
 * Splits a list of times. Commas separate them too, unless one may be a decimal mark, as in `1,5Y`, or part of a date,
 * as in `Mar 3, 2027`.
 */
function splitTimes(cell: string): string[] {
  const parts = cell.split(",").map((part) => part.trim());
  const hasOtherUse = BETWEEN_ITEMS.test(cell) || parts.some((part) => part.includes(" "));
  const mayBeDecimal = parts.length === 2 && /\d,\d{1,3}(?![\d./-])/.test(cell);
  return hasOtherUse || mayBeDecimal ? cell.split(BETWEEN_ITEMS) : parts;
}

/**
 * Items with `|` between them, or in JSON the list that the library takes. `item` gives undefined for a misshapen one.
 */
function list(
  names: string,
  example: string,
  item: (text: string, cells: Cells, row: SheetRow, column: InputColumn) => unknown,
  split = (cell: string): string[] => cell.split(BETWEEN_ITEMS),
): ColumnReader {
  const read: Read = (cells, row, column) => {
    const cell = cells.cell(row, column)?.toString();
    if (cell === undefined) return undefined;
    const complain = (): undefined => cells.complain(row, column, `expected ${example}, ${found(cell)}`);
    if (cell.startsWith("[")) {
      try {
        return parseJson(cell);
      } catch {
        return complain();
      }
    }
    const texts = split(cell).filter((text) => text.trim() !== "");
    const items = texts.map((text) => item(text.trim(), cells, row, column));
    return items.includes(undefined) ? complain() : items;
  };
  return { names, kind: "time", read };
}

const times = (names: string): ColumnReader =>
  list(
    names,
    "times such as 1Y|2Y|2027-03-15",
    (text, cells, row, column) => cells.time(row, column, text) ?? text,
    splitTimes,
  );

/** `kind` is that of each step's number. */
const steps = (names: string, key: string, kind: "rate" | "number", example: string): ColumnReader =>
  list(names, `steps such as ${example}`, (text, cells, row, column) => {
    const [when, size, more] = text.split(/[:=@]/).map((part) => part.trim());
    if (size === undefined || more !== undefined) return undefined;
    const numbers: InputColumn = { ...column, unit: kind === "rate" ? "pct" : column.unit, spec: { names, kind } };
    return { time: cells.time(row, column, when), [key]: cells.number(row, numbers, size) };
  });

/**
 * A column whose name a user's file may already have for something else. It is read only if all its first cells `fit`,
 * and otherwise stays unread, with a warning.
 */
function newer(reader: ColumnReader, fits: (text: string) => unknown): ColumnReader {
  return {
    ...reader,
    takes: (cell) => saysNoTerm(cell) || !!fits(String(cell).trim()),
    read: (cells, row, column) => (saysNoTerm(rawCell(row, column)) ? undefined : reader.read!(cells, row, column)),
  };
}

const isTimeOrCount = (text: string): boolean => isTimeText(text) || /^\d{1,3}$/.test(text);
const isSteps = (text: string): boolean => /^\[|[:=@]/.test(text);

const isNoTermOrNumber = (cell: Cell): boolean => saysNoTerm(cell) || !!numberIn(cell);

const isNoTermOrUpTo =
  (most: number) =>
  (cell: Cell): boolean => {
    const size = numberIn(cell);
    return saysNoTerm(cell) || (!!size && Math.min(size.point ?? Infinity, size.comma ?? Infinity) <= most);
  };

const isMonths = (text: string): boolean => /^\d{1,3}([.,]0+)?( ?m(onths?)?)?$/i.test(text);
/** A count of months. Here a 0 is a value and not an empty cell, since it overrides a model file's lag. */
const MONTHS: ColumnReader = {
  names: "",
  kind: "number",
  takes: (cell) => saysNoTerm(cell) || isMonths(String(cell).trim()),
  read(cells, row, column) {
    const text = textIn(row, column);
    return isMonths(text) ? parseInt(text) : saysNoTerm(text) ? undefined : cells.number(row, column);
  },
};

const readYesNo: Read = (cells, row, column) => {
  const answer = cells.word(row, column, YES_NO);
  return answer && answer === "yes";
};

const PENALTY_SPELLINGS = { "make-whole": "yield-maintenance" };
const PENALTY_WORDS = new Vocabulary(PENALTY_RULES, PENALTY_SPELLINGS);
const STRIP_SPELLINGS = { interest: "io interest-only", principal: "po principal-only", servicing: "msr" };
const STRIP_WORDS = new Vocabulary(STRIPS, STRIP_SPELLINGS);

/** Our spelling of a speed, also from `150 PSA`, `6% CPR` or `SDA 100`. */
const speedSpelt = (written: string): string =>
  written
    .replace(
      /^([\d.,]+)\s?%?\s?(psa|cpr|cdr|sda)$|^(psa|cpr|cdr|sda)[\s=]?([\d.,]+)\s?%?$/i,
      (_, size, name, nameFirst, sizeLast) => `${name ?? nameFirst}:${size ?? sizeLast}`.toLowerCase(),
    )
    .replace(/(?<=:-?\d+),(?=\d)/g, ".");
const defaultRule = memoised(speedSpelt);

const PREPAYMENT_WORDS = new Vocabulary(["none", "optimal"], {
  none: "no non-callable",
  optimal: "rational full callable",
});

const prepaymentRule = memoised((written) => PREPAYMENT_WORDS.meaning(written) ?? speedSpelt(written));

const TYPE_WORDS = new Vocabulary(TRADE_TYPES, {
  swap: "irs ois interest-rate-swap vanilla-swap",
  swaption: "european european-swaption",
  bermudan: "bermudan-swaption berm bermuda",
  bond: "fixed-rate-bond fixed-bond",
  "callable-bond": "callable",
  mortgage: "loan mortgage-loan",
  "amortising-swap":
    "amortizing-swap index-amortising-swap index-amortizing-swap ias balance-protected-swap balance-guaranteed-swap",
  "pass-through": "mbs pass-thru",
  straddle: "swaption-straddle",
  "puttable-bond": "puttable putable putable-bond",
  "cancellable-swap": "cancelable-swap cancellable cancelable",
  "floating-loan": "floating-rate-loan variable-rate-loan",
  "floating-note": "frn floater floating-rate-note floating-rate-bond",
  "term-deposit": "time-deposit fixed-deposit cd certificate-of-deposit",
  "sight-deposit": "nmd non-maturity-deposit non-maturing-deposit demand-deposit current-account savings-account",
});

const TYPE_HINTS = [
  [/\b(pool|mbs|wam|wac|psa)\b/, "pass-through"],
  [/\b(loan|mortgage|upb|borrower)/, "mortgage"],
  [/\b(bermudan|exercise (dates|schedule))\b/, "bermudan"],
  [/\b(swaption|expiry|exercise)\b/, "swaption"],
  [/\b(swap|pay rec\w*|fixed rate)\b/, "swap"],
  [/\b(bond|note|cusip|isin|coupon|cpn|face|issue|ust|treasury|govt|gilt|corp|corporate|muni)\b/, "bond"],
] as const;

const likelyType = (words: string): string => TYPE_HINTS.find(([hint]) => hint.test(words))?.[1] ?? "mortgage";

/** The limits of a floating rate, as a loan tape names them. It fills them in for its fixed loans too. */
export const EXPORTED_LIMITS = {
  firstCap:
    "initial_cap initial_rate_cap initial_periodic_cap initial_adjustment_cap first_adjustment_cap initial_interest_rate_cap_up",
  periodicCap:
    "periodic_rate_cap periodic_adjustment_cap subsequent_cap subsequent_rate_cap periodic_interest_rate_cap_up",
  couponCap:
    "ceiling rate_ceiling ceiling_rate interest_rate_ceiling lifetime_ceiling life_ceiling life_ceiling_interest_rate lifetime_ceiling_interest_rate maximum_rate",
  couponFloor:
    "rate_floor interest_rate_floor life_floor life_floor_interest_rate lifetime_floor_interest_rate minimum_rate",
};

/** `names` holds the synonyms; the documented name comes from the field's own rule. */
const READERS: Readonly<Record<Field, ColumnReader>> = {
  id: text(
    "trade_id deal_id loan_id position_id trade_ref reference ref loan_number trade deal name bond_id swap_id contract_id security_id pool_id pool_number loan_sequence_number loan_no cusip isin",
  ),
  type: {
    descriptive: true,
    example: likelyType,
    fits: (cell, name) => !/^(security|asset|loan)/.test(name) || TYPE_WORDS.meaning(String(cell)) !== undefined,
    names:
      "trade_type product_type instrument_type deal_type product instrument kind security_type asset_type loan_type asset_class",
    kind: "word",
    read: (cells, row, column) => cells.word(row, column, TYPE_WORDS),
  },
  side: {
    names: "pay_receive pay_rec payer_receiver direction pay_or_receive pay_rcv option_type swaption_type",
    kind: "word",
    fits: (cell, name) => !name.endsWith("type") || isDirection(cell),
  },
  notional: {
    ...amount(
      "notional_amount current_notional nominal outstanding current_balance outstanding_balance balance upb principal face_value face amount current_upb current_actual_upb unpaid_principal_balance outstanding_principal principal_balance current_face par_amount par_value face_amount par",
    ),
    isMoney: true,
    words: new RegExp(
      `^(cur|curr|current|outstanding|unpaid|remaining|ending|closing|eom|actual|investor|loan|mortgage|deal|trade|account|pool|security|bond|position|contract|total|principal|prin|bal|balance|upb|amt|amount|size|par|face|value|nominal|notional|holding|held|local|lcy|ccy|in|k|mm?|000s?|${CURRENCIES})$`,
    ),
    hint: /\b(bal|balance|upb|amt|amount|size|par|face|principal|nominal|notional|outstanding|holding)\b/,
    best: /\b(cur|curr|current|outstanding|unpaid|remaining|ending|closing|eom)\b/,
    never: /^(?!.*\b(cur|outstanding|unpaid|remaining)).*\b(loan|mortgage|contract) (amount|amt|size)\b/,
  },
  rate: {
    ...rate(
      "fixed_rate strike strike_rate coupon coupon_rate contract_rate interest_rate note_rate current_interest_rate current_rate annual_rate int_rate cpn wac gross_wac",
    ),
    hint: /rate|cpn|coupon|\bint\b/,
    best: /\b(curr|current)\b/,
    words:
      /^(cur|curr|current|annual|nominal|note|loan|mortgage|deposit|customer|client|contract|deal|swap|fixed|gross|net|interest|int|coupon|cpn|strike|rate|all|in|pct|bps?|decimal|p|a)$/,
  },
  rateSchedule: newer(
    steps(
      "coupon_schedule coupon_steps rate_steps step_schedule step_up_schedule step_up step_ups",
      "rate",
      "rate",
      "3Y:5|6Y:6",
    ),
    isSteps,
  ),
  rateCompounding: newer(
    word("compounding compounding_frequency compounding_period interest_compounding", FREQUENCIES, FREQUENCY_SPELLINGS),
    (text) => FREQUENCY_WORDS.meaning(text),
  ),
  resetFrequency: {
    names:
      "reset_freq rate_reset_frequency reset_period reset_interval adjustment_frequency rate_adjustment_frequency interest_rate_adjustment_frequency",
    kind: "word",
    takes: (cell) => saysNoTerm(cell) || !!FREQUENCY_WORDS.meaning(String(cell)) || /^\d\d?$/.test(String(cell).trim()),
  },
  firstCap: rate(EXPORTED_LIMITS.firstCap),
  periodicCap: rate(EXPORTED_LIMITS.periodicCap),
  upperRate: rate("upper_strike cap_strike cap_rate"),
  rangeCoupon: rate(""),
  couponCap: rate(`coupon_cap lifetime_cap max_rate ${EXPORTED_LIMITS.couponCap}`),
  couponFloor: rate(`coupon_floor lifetime_floor min_rate floor_rate ${EXPORTED_LIMITS.couponFloor}`),
  coreShare: rate("core_share", 1),
  passThrough: { ...rate("deposit_beta", 2), takes: isNoTermOrUpTo(200) },
  passThroughDown: { ...rate("", 2), takes: isNoTermOrUpTo(200) },
  passThroughLag: newer(
    { names: "", kind: "time", read: (cells, row, column) => cells.tenor(row, column) },
    isTimeOrCount,
  ),
  withdrawal: { ...rate("tdrr", 1), takes: isNoTermOrUpTo(100) },
  depositCategory: word("nmd_category", DEPOSIT_CATEGORIES, {
    "retail-transactional": "transactional",
    "retail-savings": "retail-non-transactional non-transactional savings",
  }),
  start: time("start_date effective_date effective"),
  maturity: {
    ...time("maturity_date end_date end termination_date final_maturity mat_date"),
    hint: /\bmat|\bend\b|\bdue\b|\bfinal\b/,
    never: /\b(next|first|past|orig\w*|io|interest|fixed|month end)\b/,
  },
  firstPayment: { names: "first_payment_date first_pay_date", kind: "time" },
  interestOnly: newer(
    time(
      "interest_only_until interest_only_end interest_only_end_date io_until io_end io_end_date io_expiry_date remaining_io_period remaining_io_term",
    ),
    isTimeOrCount,
  ),
  amortisationEnd: newer(
    time(
      "amortization_end amortisation_end_date amortization_end_date remaining_amortisation_term remaining_amortization_term",
    ),
    isTimeOrCount,
  ),
  redemption: newer(
    {
      ...rate("redemption_price redemption_value"),
      unit: "pct",
      ofPar: true,
      // Beside a call, a redemption price may be that call's.
      fits: (_, name, all) => name === "redemption" || !all.some((other) => /call|redemptiondate/.test(other)),
    },
    (text) => {
      const price = parseNumber(text)?.point;
      return price !== undefined && price >= 10 && price <= 1000;
    },
  ),
  exDividendDays: newer(
    amount("ex_div_days ex_dividend_period ex_coupon_days"),
    (text) => /^\d+$/.test(text) && Number(text) <= 30,
  ),
  penaltySchedule: newer(
    steps("prepayment_penalty_schedule prepay_penalty_schedule penalty_steps", "penalty", "rate", "0D:3|1Y:2|2Y:0"),
    isSteps,
  ),
  fixedPeriod: time("fixed_rate_period reset_date next_reset fixed_until"),
  frequency: { names: FREQUENCY_NAMES, kind: "word" },
  amortisation: word(
    "amortization amortisation_type amortization_type amort repayment repayment_type redemption",
    AMORTISATIONS,
    {
      bullet: "interest-only io none",
      annuity: "level level-payment level-pay french",
      linear: "straight-line equal-principal constant-principal",
      savings: "saving investment",
    },
  ),
  prepayment: {
    names:
      "prepay prepayment_model prepayment_rule prepayment_type prepayment_speed prepay_speed speed prepayment_assumption",
    kind: "word",
    read(cells, row, column) {
      const rule = cells.text(row, column);
      if (!rule || !/^[\d.,]+ ?%?$/.test(rule)) return rule && prepaymentRule(rule);
      const [cpr, psa] = ["cpr_pct", "psa"].map((name) => columnFlag(name, column.title));
      return cells.ask(row, column, "speed", `${rule} could be a CPR or a PSA speed: give ${cpr} or ${psa}`);
    },
  },
  firstCall: time("first_call_date call_date non_call lockout"),
  lastExercise: time("last_exercise_date last_call last_call_date"),
  exerciseDates: times("exercise_schedule call_dates"),
  penalty: rate("prepayment_penalty prepay_penalty call_premium"),
  penaltyRule: newer(word("", PENALTY_RULES, PENALTY_SPELLINGS), (text) => PENALTY_WORDS.meaning(text)),
  default: newer(
    {
      names: "default_rule default_assumption",
      kind: "word",
      read: (cells, row, column) => defaultRule(cells.text(row, column) ?? "none"),
    },
    (text) => /cdr|sda/i.test(text),
  ),
  couponFormula: newer({ ...text(""), descriptive: undefined }, () => true),
  target: { ...rate(""), takes: isNoTermOrNumber },
  paid: { ...rate("coupons_paid paid_coupons"), takes: isNoTermOrNumber },
  meanReversion: {
    ...amount("mean_rev"),
    takes: isNoTermOrUpTo(2),
  },
  severity: { ...rate("loss_severity"), takes: isNoTermOrNumber },
  recoveryLagMonths: MONTHS,
  defaulted: newer({ names: "", kind: "word", read: readYesNo }, (text) => YES_NO.meaning(text)),
  pullThrough: { ...rate(""), takes: isNoTermOrNumber },
  strip: newer(word("", STRIPS, STRIP_SPELLINGS), (text) => STRIP_WORDS.meaning(text)),
  mortgageRateTenor: newer(
    { names: "", kind: "time", read: (cells, row, column) => cells.tenor(row, column) },
    isTimeOrCount,
  ),
  mortgageRateLagMonths: MONTHS,
  spread: rate("credit_spread discount_spread z_spread", 20),
  floatSpread: {
    ...rate(
      "floating_spread float_margin floating_margin arm_margin index_margin gross_margin mortgage_margin margin",
      20,
    ),
    // A plain margin may be a commercial one, unless the file has an ARM's other terms.
    fits: (_, name, all) =>
      !/^(gross|mortgage)?margin$/.test(name) || all.some((other) => /periodic|ceiling|initialfixed/.test(other)),
  },
  mortgageSpread: rate("", 20),
  renewalMargin: rate("", 20),
  servicingFee: rate("servicing_fee", 5),
  originalNotional: amount(
    "original_balance original_principal original_amount initial_notional original_upb orig_upb orig_balance original_face",
  ),
  age: {
    names:
      "loan_age seasoning wala months_seasoned seasoned months_elapsed elapsed_term months_on_book months_since_origination",
    kind: "time",
    read: (cells, row, column) => cells.tenor(row, column),
  },
  price: { ...rate("market_price clean_price px", 5), unit: "pct", ofPar: true },
  currentFixing: rate("fixing last_fixing current_floating_rate"),
  notice: {
    names: "notice_period call_notice exercise_notice",
    kind: "time",
    read(cells, row, column) {
      const businessDays = /^\s*(\d+) ?(bd|business days?)\s*$/i.exec(String(rawCell(row, column)));
      return businessDays ? `${businessDays[1]}BD` : cells.tenor(row, column);
    },
  },
  callSchedule: steps("call_prices", "price", "rate", "5Y:103|6Y:101.5"),
  putSchedule: steps("put_prices", "price", "rate", "5Y:103|6Y:101.5"),
  callStyle: word("exercise_style call_type", CALL_STYLES, {
    dates: "european discrete",
    coupons: "coupon coupon-dates",
    american: "continuous any-day anytime",
  }),
  notionalSchedule: steps("amortisation_schedule amortization_schedule", "notional", "number", "2Y:800000|4Y:500000"),
  dayCount: {
    names: DAY_COUNT_NAMES,
    kind: "word",
    read: (cells, row, column) => cells.word(row, column, DAY_COUNT_WORDS),
  },
  calendar: word("holiday_calendar holidays", CALENDARS, {
    us: "usd usgs sofr",
    target: "target2 t2 eur euta",
    uk: "gbp london gblo",
    weekends: "weekends-only",
  }),
  businessDay: word("business_day_convention business_day_rule bdc roll_convention", BUSINESS_DAY_RULES, {
    "modified-following": "mf mod-following modfol",
    following: "f",
    preceding: "p",
    unadjusted: "none",
  }),
  endOfMonth: { names: "eom", kind: "word", read: readYesNo },
  stub: word("stub_type", STUBS, {
    "short-front": "short-initial short-first",
    "long-front": "long-initial long-first",
    "short-back": "short-final short-last",
    "long-back": "long-final long-last",
  }),
  paymentLag: amount("pay_lag"),
  paymentDelayDays: amount("delay actual_delay"),
  settlement: {
    ...word("settlement settlement_method", SETTLEMENTS, {
      physical: "delivery swap physically-settled",
      cash: "cash-settled",
      "par-yield": "par-yield-curve cash-irr irr cash-par-yield",
    }),
    // A column called settlement may hold dates.
    fits: (cell, name) => name !== "settlement" || !/\d/.test(String(cell)),
  },
  nettingSet: text("netting_set_id netting_group netting_agreement"),
  currency: newer(
    {
      names: "ccy currency_code trade_currency trade_ccy deal_currency deal_ccy notional_currency account_currency",
      kind: "word",
      read: (cells, row, column) => cells.text(row, column)?.toUpperCase(),
    },
    (cell) => /^[a-z]{3}$/i.test(cell),
  ),
  group: text(""),
};

export const TRADE_COLUMNS = Object.fromEntries(
  (Object.keys(READERS) as Field[]).map((field) => {
    const names = `${FIELDS[field].column} ${READERS[field].names}`.trim();
    return [
      field,
      { ...READERS[field], names, required: field === "type" || field === "notional" || field === "rate" },
    ];
  }),
) as Readonly<Record<Field, TradeColumn>>;
