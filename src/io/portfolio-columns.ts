/** The columns of a portfolio: their names, and how each cell becomes a field of a trade. */
import { FIELDS, REQUIRED_FIELDS } from "../contracts/check-fields.js";
import type { Field } from "../contracts/check-terms.js";
import { AMORTISATIONS, PAYMENTS_PER_YEAR, SIDES, TRADE_TYPES, type Frequency } from "../contracts/trade.js";
import { found } from "../errors.js";
import { BUSINESS_DAY_RULES, CALENDARS } from "../market/calendars.js";
import { DAY_COUNTS, type DayCount } from "../market/day-counts.js";
import { STUBS } from "../market/schedule.js";
import type { Cells } from "./cells.js";
import type { Column, ColumnSpec } from "./header.js";
import type { Row } from "./sheet.js";
import { Vocabulary } from "./vocabulary.js";

interface TradeColumn extends ColumnSpec {
  read(cells: Cells, row: Row, column: Column): unknown;
}

type Reading = Omit<TradeColumn, "required">;

const text = (names: string): Reading => ({
  names,
  kind: "text",
  read: (cells, row, column) => cells.text(row, column),
});
const time = (names: string): Reading => ({
  names,
  kind: "time",
  read: (cells, row, column) => cells.time(row, column),
});
const amount = (names: string): Reading => ({
  names,
  kind: "number",
  read: (cells, row, column) => cells.number(row, column),
});
const rate = (names: string, evidentAbove?: number): Reading => ({ ...amount(names), kind: "rate", evidentAbove });

function word<Word extends string>(
  names: string,
  words: readonly Word[],
  synonyms?: Partial<Record<Word, string>>,
): Reading {
  const vocabulary = new Vocabulary(words, synonyms);
  return { names, kind: "word", read: (cells, row, column) => cells.word(row, column, vocabulary) };
}

const YES_NO = new Vocabulary(["yes", "no"], { yes: "true y 1", no: "false n 0" });

/** `5Y:103|6Y:102`, or in JSON the list that the library takes. `kind` is that of each step's number. */
function steps(names: string, key: string, kind: "rate" | "number"): Reading {
  const read: Reading["read"] = (cells, row, column) => {
    const cell = cells.cell(row, column)?.toString();
    if (cell === undefined) return undefined;
    const complain = (): undefined =>
      cells.complain(
        row,
        column,
        `expected steps such as ${kind === "rate" ? "5Y:103|6Y:101.5" : "2Y:800000|4Y:500000"}, ${found(cell)}`,
      );
    if (cell.startsWith("[")) {
      try {
        return JSON.parse(cell) as unknown;
      } catch {
        return complain();
      }
    }
    const pairs = cell
      .split(/[|;\n]/)
      .filter((step) => step.trim() !== "")
      .map((step) => step.split(/[:=@]/).map((part) => part.trim()));
    if (pairs.some((pair) => pair.length !== 2)) return complain();
    const numbers: Column = { ...column, unit: kind === "rate" ? "pct" : column.unit, spec: { names, kind } };
    return pairs.map(([when, size]) => ({
      time: cells.time(row, column, when),
      [key]: cells.number(row, numbers, size),
    }));
  };
  return { names, kind: "time", read };
}

const PREPAYMENT_WORDS = new Vocabulary(["none", "optimal"], {
  none: "no non-callable",
  optimal: "rational full callable",
});

/** `names` holds the synonyms; the documented name comes from the field's own rule. */
const READINGS: Readonly<Record<Field, Reading>> = {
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
  penalty: rate("prepayment_penalty prepay_penalty call_premium"),
  spread: rate("credit_spread discount_spread z_spread", 20),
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
  paymentLag: amount("pay_lag payment_delay"),
  group: text(""),
};

export const TRADE_COLUMNS = Object.fromEntries(
  (Object.keys(READINGS) as Field[]).map((field) => {
    const names = `${FIELDS[field].column} ${READINGS[field].names}`.trim();
    return [field, { ...READINGS[field], names, required: (REQUIRED_FIELDS as readonly Field[]).includes(field) }];
  }),
) as Readonly<Record<Field, TradeColumn>>;
