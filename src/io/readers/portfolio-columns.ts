/** The columns of a portfolio: their names, and how each cell becomes a field of a trade. */
import { FIELDS, REQUIRED_FIELDS } from "../../contracts/checks/fields.js";
import type { Field } from "../../contracts/checks/terms.js";
import {
  AMORTISATIONS,
  CALL_STYLES,
  PAYMENTS_PER_YEAR,
  SIDES,
  TRADE_TYPES,
  type Frequency,
} from "../../contracts/trade.js";
import { found } from "../../errors.js";
import { BUSINESS_DAY_RULES, CALENDARS } from "../../market/dates/calendars.js";
import { DAY_COUNTS, type DayCount } from "../../market/dates/day-counts.js";
import { STUBS } from "../../market/dates/schedule.js";
import type { Row } from "../formats/sheet.js";
import type { Cells } from "../table/cells.js";
import type { Column, ColumnSpec } from "../table/header.js";
import { Vocabulary } from "../table/vocabulary.js";

interface TradeColumn extends ColumnSpec {
  read(cells: Cells, row: Row, column: Column): unknown;
}

type ColumnReader = Omit<TradeColumn, "required">;

const text = (names: string): ColumnReader => ({
  names,
  kind: "text",
  read: (cells, row, column) => cells.text(row, column),
});
const time = (names: string): ColumnReader => ({
  names,
  kind: "time",
  read: (cells, row, column) => cells.time(row, column),
});
const amount = (names: string): ColumnReader => ({
  names,
  kind: "number",
  read: (cells, row, column) => cells.number(row, column),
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

const YES_NO = new Vocabulary(["yes", "no"], { yes: "true y 1", no: "false n 0" });

/** Items with `|` between them, or in JSON the list that the library takes. `item` gives undefined for a misshapen one. */
function list(
  names: string,
  example: string,
  item: (text: string, cells: Cells, row: Row, column: Column) => unknown,
): ColumnReader {
  const read: ColumnReader["read"] = (cells, row, column) => {
    const cell = cells.cell(row, column)?.toString();
    if (cell === undefined) return undefined;
    const complain = (): undefined => cells.complain(row, column, `expected ${example}, ${found(cell)}`);
    if (cell.startsWith("[")) {
      try {
        return JSON.parse(cell) as unknown;
      } catch {
        return complain();
      }
    }
    const texts = cell.split(/[|;\n]/).filter((text) => text.trim() !== "");
    const items = texts.map((text) => item(text.trim(), cells, row, column));
    return items.includes(undefined) ? complain() : items;
  };
  return { names, kind: "time", read };
}

const times = (names: string): ColumnReader =>
  list(names, "times such as 1Y|2Y|2027-03-15", (text, cells, row, column) => cells.time(row, column, text) ?? text);

/** `kind` is that of each step's number. */
const steps = (names: string, key: string, kind: "rate" | "number"): ColumnReader =>
  list(
    names,
    `steps such as ${kind === "rate" ? "5Y:103|6Y:101.5" : "2Y:800000|4Y:500000"}`,
    (text, cells, row, column) => {
      const [when, size, more] = text.split(/[:=@]/).map((part) => part.trim());
      if (size === undefined || more !== undefined) return undefined;
      const numbers: Column = { ...column, unit: kind === "rate" ? "pct" : column.unit, spec: { names, kind } };
      return { time: cells.time(row, column, when), [key]: cells.number(row, numbers, size) };
    },
  );

const PREPAYMENT_WORDS = new Vocabulary(["none", "optimal"], {
  none: "no non-callable",
  optimal: "rational full callable",
});

/** `names` holds the synonyms; the documented name comes from the field's own rule. */
const READERS: Readonly<Record<Field, ColumnReader>> = {
  id: text("trade_id deal_id loan_id position_id trade_ref reference ref loan_number trade deal name"),
  type: word("trade_type product_type instrument_type deal_type product instrument kind", TRADE_TYPES, {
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
  }),
  side: word("pay_receive pay_rec payer_receiver direction", SIDES, {
    payer: "pay p pay-fixed paying",
    receiver: "receive rec r receive-fixed rec-fixed receiving",
  }),
  notional: amount(
    "notional_amount current_notional nominal outstanding current_balance outstanding_balance balance upb principal face_value face amount",
  ),
  rate: rate("fixed_rate strike strike_rate coupon coupon_rate contract_rate interest_rate note_rate"),
  upperRate: rate("upper_strike cap_strike cap_rate"),
  rangeCoupon: rate(""),
  start: time("start_date effective_date effective first_exercise expiry expiry_date exercise_date"),
  maturity: time("maturity_date end_date end termination_date final_maturity remaining_term term tenor"),
  fixedPeriod: time("fixed_rate_period reset_date next_reset fixed_until"),
  frequency: word(
    "freq payment_frequency pay_frequency pay_freq coupon_frequency fixed_frequency payments_per_year",
    Object.keys(PAYMENTS_PER_YEAR) as Frequency[],
    {
      annual: "annually yearly a y 1y 12m 1",
      semiannual: "semiannually semi half-yearly s sa 6m 2",
      quarterly: "quarter q 3m 4",
      monthly: "month m 1m 12",
    },
  ),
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
    names: "prepay prepayment_model prepayment_rule prepayment_type",
    kind: "word",
    read(cells, row, column) {
      const rule = cells.text(row, column);
      return rule && (PREPAYMENT_WORDS.meaning(rule) ?? rule.replace(/(?<=:-?\d+),(?=\d)/g, "."));
    },
  },
  firstCall: time("first_call_date call_date non_call lockout"),
  lastExercise: time("last_exercise_date last_call last_call_date"),
  exerciseDates: times("exercise_schedule call_dates"),
  penalty: rate("prepayment_penalty prepay_penalty call_premium"),
  spread: rate("credit_spread discount_spread z_spread", 20),
  floatSpread: rate("floating_spread float_margin floating_margin", 20),
  mortgageSpread: rate("", 20),
  servicingFee: rate("servicing_fee", 5),
  originalNotional: amount("original_balance original_principal original_amount initial_notional"),
  age: { names: "loan_age seasoning", kind: "time", read: (cells, row, column) => cells.tenor(row, column) },
  price: { ...rate("market_price", 5), unit: "pct" },
  currentFixing: rate("fixing last_fixing current_floating_rate"),
  notice: {
    names: "notice_period call_notice exercise_notice",
    kind: "time",
    read(cells, row, column) {
      const businessDays = /^\s*(\d+) ?(bd|business days?)\s*$/i.exec(String(row.cells[column.index]));
      return businessDays ? `${businessDays[1]}BD` : cells.tenor(row, column);
    },
  },
  callSchedule: steps("call_prices", "price", "rate"),
  putSchedule: steps("put_prices", "price", "rate"),
  callStyle: word("exercise_style call_type", CALL_STYLES, {
    dates: "european discrete",
    coupons: "coupon coupon-dates",
    american: "continuous any-day anytime",
  }),
  notionalSchedule: steps("amortisation_schedule amortization_schedule", "notional", "number"),
  dayCount: word("day_count_convention day_count_basis day_basis dcc", Object.keys(DAY_COUNTS) as DayCount[], {
    "act/360": "actual/360 a/360",
    "act/365f": "act/365 actual/365 actual/365f act/365-fixed actual/365-fixed a/365 a/365f",
    "30/360": "bond-basis 30/360-bond-basis",
    "30e/360": "eurobond-basis",
    "act/act": "actual/actual act/act-isda actual/actual-isda",
    "act/act-icma": "actual/actual-icma act/act-isma actual/actual-isma",
  }),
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
  endOfMonth: {
    names: "eom",
    kind: "word",
    read(cells, row, column) {
      const answer = cells.word(row, column, YES_NO);
      return answer && answer === "yes";
    },
  },
  stub: word("stub_type", STUBS, {
    "short-front": "short-initial short-first",
    "long-front": "long-initial long-first",
    "short-back": "short-final short-last",
    "long-back": "long-final long-last",
  }),
  paymentLag: amount("pay_lag"),
  paymentDelayDays: amount("delay actual_delay"),
  group: text(""),
};

export const TRADE_COLUMNS = Object.fromEntries(
  (Object.keys(READERS) as Field[]).map((field) => {
    const names = `${FIELDS[field].column} ${READERS[field].names}`.trim();
    return [field, { ...READERS[field], names, required: (REQUIRED_FIELDS as readonly Field[]).includes(field) }];
  }),
) as Readonly<Record<Field, TradeColumn>>;
