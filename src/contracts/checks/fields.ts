/** What can be seen to be wrong with a trade from its fields alone, before there is a market. */
import { found } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { BUSINESS_DAY_RULES, CALENDARS } from "../../market/dates/calendars.js";
import { isDate } from "../../market/dates/dates.js";
import { DAY_COUNTS } from "../../market/dates/day-counts.js";
import { businessDaysIn, STUBS } from "../../market/dates/schedule.js";
import { parseTenor, yearsOf } from "../../market/dates/tenor.js";
import { rounded } from "../../math/rounding.js";
import { parseDefault, parsePrepayment } from "../prepayment-text.js";
import {
  AMORTISATIONS,
  CALL_STYLES,
  DEPOSIT_CATEGORIES,
  PAYMENTS_PER_YEAR,
  PENALTY_RULES,
  SETTLEMENTS,
  SIDES,
  STRIPS,
} from "../trade-terms.js";
import { TRADE_TYPES, type Trade } from "../trade.js";
import { checkBorrowers } from "./borrowers.js";
import { checkTerms, type Complain, type Field } from "./terms.js";
import { parseFormula } from "../formula/parse.js";
import { checkNote } from "./notes.js";

interface FieldRule {
  /** The field's column in a portfolio file. */
  readonly column: string;
  /** What is wrong with a value, if anything. */
  readonly check: (value: unknown) => string | undefined;
}

const rule = (column: string, expected: string, valid: (value: unknown) => boolean): FieldRule => ({
  column,
  check: (value) => (valid(value) ? undefined : `expected ${expected}, ${found(value)}`),
});

const oneOf = (column: string, words: readonly unknown[]): FieldRule =>
  rule(column, `one of ${words.join(", ")}`, (value) => words.includes(value));

/** A number from `low` to `high`, which are in the column's unit. `scale` turns a decimal into that unit. */
const within = (column: string, low: number, high: number, scale = 1, unit = ""): FieldRule => ({
  column,
  check(value) {
    if (typeof value !== "number" || !Number.isFinite(value)) return `expected a number, ${found(value)}`;
    if (value * scale >= low && value * scale <= high) return undefined;
    return `expected ${low.toLocaleString("en")}${unit} to ${high.toLocaleString("en")}${unit}, found ${rounded(value * scale, 10)}${unit}`;
  },
});

function isTenor(value: unknown, earliest: number): boolean {
  const tenor = typeof value === "string" && parseTenor(value);
  return !!tenor && yearsOf(tenor) >= earliest && yearsOf(tenor) <= LIMITS.termYears;
}

const isTime = (value: unknown): boolean => isDate(value) || isTenor(value, -LIMITS.termYears);
const isLength = (value: unknown): boolean => isTenor(value, 0) && !(value as string).startsWith("-");
const time = (column: string): FieldRule =>
  rule(column, `a tenor of at most ${LIMITS.termYears}Y, such as 6M or 10Y, or a date such as 2031-03-21`, isTime);

const steps = (column: string, key: string, amount: FieldRule): FieldRule => ({
  column,
  check(value) {
    if (!Array.isArray(value) || value.length === 0) return `expected a list of steps, each with a time and a ${key}`;
    return value
      .map((step?: Record<string, unknown>) => time(column).check(step?.time) ?? amount.check(step?.[key]))
      .find(Boolean);
  },
});

const days = (column: string, most: number, unit: string): FieldRule =>
  rule(
    column,
    `0 to ${most} ${unit}`,
    (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most,
  );

export const isCurrency = (value: unknown): boolean => typeof value === "string" && /^[A-Z]{3}$/.test(value);

const money = (column: string): FieldRule => within(column, -LIMITS.notional, LIMITS.notional);
const percent = (column: string, low: number, high: number): FieldRule => within(column, low, high, 100, "%");
const rate = (column: string): FieldRule => percent(column, -50, 100);
const spread = (column: string): FieldRule => within(column, -5000, 10_000, 1e4, " bp");

export const FIELDS: Readonly<Record<Field, FieldRule>> = {
  id: rule("id", "a name for the trade", (value) => typeof value === "string" && value !== ""),
  type: oneOf("type", TRADE_TYPES),
  side: oneOf("side", SIDES),
  notional: money("notional"),
  rate: rate("rate_pct"),
  couponFormula: {
    column: "coupon_formula",
    check(value) {
      const parsed = typeof value === "string" ? parseFormula(value) : `expected text, ${found(value)}`;
      return typeof parsed === "string" ? parsed : undefined;
    },
  },
  target: percent("target_pct", 0.01, 1000),
  paid: percent("paid_pct", -1000, 1000),
  meanReversion: rule(
    "mean_reversion",
    "-1 to 2 a year, as a decimal (3% is 0.03)",
    (value) => typeof value === "number" && value >= -1 && value <= 2,
  ),
  rateSchedule: steps("rate_schedule", "rate", rate("")),
  rateCompounding: oneOf("rate_compounding", Object.keys(PAYMENTS_PER_YEAR)),
  resetFrequency: oneOf("reset_frequency", Object.keys(PAYMENTS_PER_YEAR)),
  firstCap: percent("first_cap_pct", 0, 100),
  periodicCap: percent("periodic_cap_pct", 0, 100),
  upperRate: rate("upper_rate_pct"),
  rangeCoupon: percent("range_coupon_pct", 0, 100),
  couponCap: rate("cap_pct"),
  couponFloor: rate("floor_pct"),
  coreShare: percent("core_pct", 0, 100),
  passThrough: percent("pass_through_pct", 0, 200),
  passThroughDown: percent("pass_through_down_pct", 0, 200),
  passThroughLag: rule("pass_through_lag", "a tenor such as 3M", isLength),
  withdrawal: percent("withdrawal_pct", 0, 100),
  depositCategory: oneOf("deposit_category", DEPOSIT_CATEGORIES),
  start: time("start"),
  maturity: time("maturity"),
  firstPayment: time("first_payment"),
  fixedPeriod: time("fixed_period"),
  interestOnly: time("interest_only"),
  amortisationEnd: time("amortisation_end"),
  redemption: percent("redemption_pct", 10, 1000),
  exDividendDays: days("ex_dividend_days", 30, "business days"),
  penaltySchedule: steps("penalty_schedule", "penalty", percent("", 0, 1000)),
  frequency: oneOf("frequency", Object.keys(PAYMENTS_PER_YEAR)),
  amortisation: oneOf("amortisation", AMORTISATIONS),
  prepayment: {
    column: "prepayment",
    check(value) {
      const parsed = parsePrepayment(typeof value === "string" ? value : "");
      return typeof parsed === "string" ? `expected ${parsed}, ${found(value)}` : undefined;
    },
  },
  firstCall: time("first_call"),
  lastExercise: time("last_exercise"),
  exerciseDates: {
    column: "exercise_dates",
    check: (value) =>
      Array.isArray(value) && value.length > 0 ? value.map(time("").check).find(Boolean) : "expected a list of times",
  },
  penalty: percent("penalty_pct", 0, 1000),
  penaltyRule: oneOf("penalty_rule", PENALTY_RULES),
  default: rule(
    "default",
    "none, cdr:RATE from 0 to 100, or sda:SPEED from 0 to 16666",
    (value) => typeof value === "string" && !!parseDefault(value),
  ),
  severity: percent("severity_pct", 0, 100),
  recoveryLagMonths: days("recovery_lag_months", 120, "months"),
  defaulted: oneOf("defaulted", [true, false]),
  pullThrough: percent("pull_through_pct", 0, 100),
  strip: oneOf("strip", STRIPS),
  mortgageRateTenor: rule(
    "mortgage_rate_tenor",
    "a tenor from 1M to 50Y",
    (value) => isTenor(value, 1 / 12) && !isTenor(value, 50.1),
  ),
  mortgageRateLagMonths: days("mortgage_rate_lag_months", LIMITS.lagMonths, "months"),
  spread: spread("spread_bp"),
  floatSpread: spread("float_spread_bp"),
  mortgageSpread: spread("mortgage_spread_bp"),
  renewalMargin: spread("renewal_margin_bp"),
  servicingFee: within("servicing_bp", 0, 1000, 1e4, " bp"),
  originalNotional: money("original_notional"),
  age: rule("age", "a tenor such as 18M", isLength),
  price: percent("price", 0.01, 1000),
  currentFixing: rate("current_fixing_pct"),
  notice: rule(
    "notice",
    "a tenor such as 30D or 1M, or business days such as 5BD",
    (value) => isLength(value) || (typeof value === "string" && businessDaysIn(value) !== undefined),
  ),
  callSchedule: steps("call_schedule", "price", percent("", 10, 1000)),
  putSchedule: steps("put_schedule", "price", percent("", 10, 1000)),
  callStyle: oneOf("call_style", CALL_STYLES),
  notionalSchedule: steps("notional_schedule", "notional", money("")),
  dayCount: oneOf("day_count", Object.keys(DAY_COUNTS)),
  calendar: oneOf("calendar", CALENDARS),
  businessDay: oneOf("business_day", BUSINESS_DAY_RULES),
  endOfMonth: oneOf("end_of_month", [true, false]),
  stub: oneOf("stub", STUBS),
  paymentLag: days("payment_lag", 10, "business days"),
  paymentDelayDays: days("payment_delay_days", 120, "days"),
  settlement: oneOf("settlement_type", SETTLEMENTS),
  nettingSet: rule("netting_set", "a name", (value) => typeof value === "string" && value !== ""),
  currency: rule("currency", "three capitals, such as EUR", isCurrency),
  group: rule("group", "text", (value) => typeof value === "string"),
};

/** `FIELDS` as a map, which is faster to search for every field of every trade. */
const RULES = new Map(Object.entries(FIELDS));

const REQUIRED_FIELDS = ["id", "type", "notional", "rate", "maturity"] as const;

export function checkFields(trade: Trade, complain: Complain): void {
  for (const field of REQUIRED_FIELDS)
    if (trade[field] === undefined && !(field === "rate" && trade.couponFormula !== undefined))
      complain(field, FIELDS[field].check(undefined)!);
  for (const name in trade) {
    const field = name as Field;
    const value = trade[field];
    const message = value !== undefined && RULES.get(field)?.check(value);
    if (message) complain(field, message);
  }
  if (!TRADE_TYPES.includes(trade.type)) return;
  checkTerms(trade, complain);
  checkBorrowers(trade, complain);
  checkNote(trade, complain);
}
